import { usePaged } from "../state/paged.ts";
import { useSession } from "../state/session.ts";
import { formatAmount, unitOf } from "../text/amounts.ts";
import { formatTime } from "../text/time.ts";
import { Card } from "../ui/card.tsx";
import { OnChain } from "../ui/on-chain.tsx";
import { Table } from "../ui/table.tsx";

/** Each with its effect on the total. */
const KINDS = {
  deposit: ["Deposit", "+"],
  withdrawal: ["Withdrawal", "−"],
  "transfer-in": ["Transfer in", "+"],
  "transfer-out": ["Transfer out", "−"],
  lock: ["Lock", ""],
  unlock: ["Unlock", ""],
  release: ["Release", ""],
  "settlement-in": ["Settlement in", "+"],
  "settlement-out": ["Settlement out", "−"],
} as const;

export function History({ owner }: { owner: string }) {
  const { info, client } = useSession();
  const query = usePaged((page) => client.read("vault/transactions", { owner, ...page }));
  return (
    <Card title="History">
      <Table
        query={query}
        empty="Nothing yet. Your first deposit will show here."
        columns={[
          { name: "Type", cell: ({ type }) => KINDS[type][0] },
          { name: "When", cell: ({ time }) => formatTime(time) },
          {
            name: "With",
            cell: ({ counterparty, actor }) => {
              const other = counterparty ?? actor;
              return other && other !== owner && <OnChain page="address" text={other} />;
            },
          },
          { name: "Transaction", cell: ({ hash }) => <OnChain page="tx" text={hash} /> },
          {
            name: "Amount",
            isNumber: true,
            cell: ({ type, amount, token }) => KINDS[type][1] + formatAmount(amount, unitOf(info, token)),
          },
        ]}
      />
    </Card>
  );
}
