import { useRef, useState } from "preact/hooks";
import { ProofrailError, RollupAccount } from "../../sdk/index.ts";
import { isLocal } from "../state/local.ts";
import { useSession } from "../state/session.ts";
import { formatAmount, parseAmount, type Unit } from "../text/amounts.ts";
import { Card } from "../ui/card.tsx";
import { Field, Form, type Typed } from "../ui/form.tsx";
import { Modes } from "../ui/modes.tsx";

const MODES = ["Deposit", "Transfer", "Withdraw"] as const;

type Operation = Awaited<ReturnType<RollupAccount["sign"]>>;

export function Pay({ rollupId, unit }: { rollupId: string; unit: Unit }) {
  const session = useSession();
  const { info, client } = session;
  const [mode, setMode] = useState<(typeof MODES)[number]>("Deposit");
  const [account, setAccount] = useState<RollupAccount>();
  /** Signed, and never answered. Trying again sends these same bytes, since a second signature would pay twice. */
  const unanswered = useRef(new Map<string, Operation>()).current;

  async function unlock(): Promise<void> {
    const options = { chain: await client.chain(), acceptUnfinalized: isLocal(info) };
    setAccount(await RollupAccount.connect(client, session.signer, rollupId, options));
  }

  async function submit(from: RollupAccount, typed: Typed): Promise<string> {
    const amount = parseAmount("Amount", typed("Amount"), unit);
    if (mode === "Deposit") return session.perform("rollup/deposit", { rollupId, amount, key: from.key });
    const owner = session.signer.address;
    const [kind, to] =
      mode === "Transfer" ? (["transfer", typed("Recipient")] as const) : (["withdraw", owner] as const);
    const key = [kind, info.family === "evm" ? to.toLowerCase() : to, amount].join();
    const earlier = unanswered.get(key);
    const fee = `${earlier?.fee ?? (await client.read("rollup/balance", { rollupId, owner })).minFee ?? 0}`;
    const summary = `${mode} ${formatAmount(amount, unit)} to ${to}, for a fee of ${formatAmount(fee, unit)}`;
    await session.approve(
      [summary],
      earlier
        ? "Your last try at this got no answer. This sends that same one again, so it is paid once in all."
        : "Your rollup key signs this here, with no prompt from your wallet. It cannot be taken back.",
    );
    const operation = earlier ?? (await from.sign(kind, { to, amount, fee }));
    unanswered.set(key, operation);
    await from.send(operation).catch((error) => {
      // Once a send has gone unanswered, only another operation under its nonce shows that it was not taken.
      const isRefused = error instanceof ProofrailError && (earlier ? error.code === "nonce_used" : error.status < 500);
      if (isRefused) unanswered.delete(key);
      throw error;
    });
    unanswered.delete(key);
    return `Accepted: ${summary}. It is final once its batch is on chain.`;
  }

  return (
    <Card title="Move funds">
      {account ? (
        <>
          <Modes label="Action" modes={MODES} mode={mode} onChange={setMode} />
          <Form key={mode} button={mode} onSubmit={(typed) => submit(account, typed)}>
            <Field label="Amount" isAmount hint={`In ${unit.symbol}`} />
            {mode === "Transfer" && <Field label="Recipient" hint="An address that has an account in this rollup" />}
          </Form>
        </>
      ) : (
        <Form button="Unlock" onSubmit={unlock}>
          <p class="note">
            Your wallet signs a message, from which your key for this rollup is made. The key is forgotten when you
            leave this page.
          </p>
        </Form>
      )}
    </Card>
  );
}
