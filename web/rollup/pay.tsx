import { useState } from "preact/hooks";
import { ProofrailError, type ReadResult, RollupAccount } from "../../sdk/index.ts";
import { isLocal } from "../state/local.ts";
import { useQuery } from "../state/query.ts";
import { announcement, useSession } from "../state/session.ts";
import { InputError } from "../text/advice.ts";
import { formatAmount, parseAmount, type Unit } from "../text/amounts.ts";
import { Card } from "../ui/card.tsx";
import { Field, Form, type Typed } from "../ui/form.tsx";
import { Modes } from "../ui/modes.tsx";

export type Terms = ReadResult<"rollup/list">["items"][number];

const MODES = ["Deposit", "Transfer", "Withdraw"] as const;

export function Pay({ terms: { rollupId, keyId, depth }, unit }: { terms: Terms; unit: Unit }) {
  const session = useSession();
  const { info, client } = session;
  const [mode, setMode] = useState<(typeof MODES)[number]>("Deposit");
  const connect = (): Promise<RollupAccount> =>
    RollupAccount.connect(client, session.signer, rollupId, { acceptUnfinalized: isLocal(info) });
  const address = session.wallet?.address;
  const lacksKey = useQuery(async () => address && !(await connect()).hasKey, [rollupId, address]).data;

  async function replaceKey(): Promise<string> {
    const approve = (summaries: string[]): Promise<boolean> =>
      session.approve(summaries, "Your wallet will sign this transaction, and pay the network's fee.").then(() => true);
    return announcement((await (await connect()).replaceKey({ approve })).transactions);
  }

  async function submit(typed: Typed): Promise<string> {
    const from = await connect();
    if (!from.hasKey) throw new InputError("This browser does not have your account's key. Reload the page.");
    const amount = parseAmount("Amount", typed("Amount"), unit);
    // The relayer sequences it, so its circuit is one that the operator has chosen.
    if (mode === "Deposit") return session.perform("rollup/deposit", { rollupId, amount, key: from.key, keyId, depth });
    const { address: owner } = session.signer;
    const [kind, to] =
      mode === "Transfer" ? (["transfer", typed("Recipient")] as const) : (["withdraw", owner] as const);
    const fee = (await client.read("rollup/balance", { rollupId, owner })).minFee ?? "0";
    const summary = `${mode} ${formatAmount(amount, unit)} to ${to}, for a fee of ${formatAmount(fee, unit)}`;
    await session.approve(
      [summary],
      "Your rollup key signs this here, with no prompt from your wallet. It cannot be taken back. If an earlier try at it failed, the two are paid once in all.",
    );
    await from[kind]({ to, amount, fee }).catch((error) => {
      // The sequencer has lost operations that it took, as when its database is restored.
      if (!(error instanceof ProofrailError && error.code === "nonce_gap")) throw error;
      return from[kind]({ to, amount, fee, nonce: (error.details as { nextNonce: number }).nextNonce });
    });
    return `Accepted: ${summary}. It is final once its batch is on chain.`;
  }

  return (
    <Card title="Move funds">
      {lacksKey ? (
        <Form button="Use this browser" onSubmit={replaceKey}>
          <p class="note">
            Your account's key is on another device, or was lost. Your wallet can give the account a new one, which is
            kept in this browser. The old key then stops working.
          </p>
        </Form>
      ) : (
        <>
          <Modes label="Action" modes={MODES} mode={mode} onChange={setMode} />
          <Form key={mode} button={mode} onSubmit={submit}>
            <Field label="Amount" isAmount hint={`In ${unit.symbol}`} />
            {mode === "Transfer" && <Field label="Recipient" hint="An address that has an account in this rollup" />}
          </Form>
        </>
      )}
    </Card>
  );
}
