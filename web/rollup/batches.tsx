import { usePaged } from "../state/paged.ts";
import { useSession } from "../state/session.ts";
import { formatAmount, formatCount, type Unit } from "../text/amounts.ts";
import { Card } from "../ui/card.tsx";
import { OnChain } from "../ui/on-chain.tsx";
import { Table } from "../ui/table.tsx";

function tally(operations: { kind: string }[]): string {
  const counts = new Map<string, number>();
  for (const { kind } of operations) counts.set(kind, (counts.get(kind) ?? 0) + 1);
  return [...counts].map(([kind, count]) => `${count} ${kind}`).join(", ");
}

export function Batches({ rollupId, unit }: { rollupId: string; unit: Unit }) {
  const { client } = useSession();
  const query = usePaged((page) => client.read("rollup/batches", { rollupId, ...page }));
  return (
    <Card title="Batches">
      <Table
        query={query}
        empty="No batch is on chain yet."
        columns={[
          { name: "Batch", cell: ({ sequence }) => formatCount(sequence) },
          { name: "Operations", cell: ({ operations }) => tally(operations) },
          { name: "Transaction", cell: ({ hash }) => <OnChain page="tx" text={hash} /> },
          { name: "Block", isNumber: true, cell: ({ block }) => formatCount(block) },
          {
            name: "Moved",
            isNumber: true,
            cell: ({ operations }) =>
              formatAmount(
                operations.reduce((sum, { amount }) => sum + BigInt(amount), 0n),
                unit,
              ),
          },
        ]}
      />
    </Card>
  );
}
