import { useState } from "preact/hooks";
import { useQuery } from "../state/query.ts";
import { useSession } from "../state/session.ts";
import { parseAmount, unitOf } from "../text/amounts.ts";
import { Card } from "../ui/card.tsx";
import { Choice, Field, Form, type Typed } from "../ui/form.tsx";
import { Modes } from "../ui/modes.tsx";

const MODES = ["Deposit", "Withdraw", "Transfer"] as const;

export function MoveFunds() {
  const session = useSession();
  const { info, client, wallet } = session;
  const [mode, setMode] = useState<(typeof MODES)[number]>("Deposit");
  // A vault may hold tokens that the network does not list.
  const held = useQuery(async () => wallet && client.read("vault/balances", { owner: wallet.address, limit: 100 }), []);
  const listed = info.tokens.map(({ address }) => address);
  const tokens = [...new Set([...listed, "native", ...(held.data?.items.map(({ token }) => token) ?? [])])];
  async function submit(typed: Typed): Promise<string> {
    const token = typed("Token");
    const fields = { token, amount: parseAmount("Amount", typed("Amount"), unitOf(info, token)) };
    if (mode === "Transfer") return session.perform("vault/transfer", { ...fields, to: typed("Recipient") });
    return session.perform(mode === "Deposit" ? "vault/deposit" : "vault/withdraw", fields);
  }
  return (
    <Card title="Move funds">
      <Modes label="Action" modes={MODES} mode={mode} onChange={setMode} />
      <Form key={mode} button={mode} onSubmit={submit}>
        <div class="pair">
          <Field label="Amount" isAmount />
          <Choice label="Token" options={tokens.map((token) => [token, unitOf(info, token).symbol])} />
        </div>
        {mode === "Transfer" && <Field label="Recipient" hint="The address whose vault gets it" />}
      </Form>
    </Card>
  );
}
