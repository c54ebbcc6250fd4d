import type { Family, Order } from "../../sdk/index.ts";
import { localSeconds } from "../state/clock.ts";
import { isLocal } from "../state/local.ts";
import { usePaged } from "../state/paged.ts";
import { useSession } from "../state/session.ts";
import { formatAmount, unitOf } from "../text/amounts.ts";
import { formatDuration } from "../text/time.ts";
import { Card } from "../ui/card.tsx";
import { OnChain } from "../ui/on-chain.tsx";
import { Table } from "../ui/table.tsx";
import { type Rail, railFor } from "./attestors.ts";
import { formatBond } from "./bond.ts";

/** Allowed for a reservation to become final, before which no account is shown. Ethereum and its rollups are slow. */
const FINALITY_SECONDS: Record<Family, number> = { evm: 2700, solana: 120 };

/** Why a buyer who reserved this would only lose the bond, or be refused. */
function obstacle(
  order: Order & { hasPayee: boolean; isOutdated?: true },
  rails: Rail[],
  wait: number,
): string | undefined {
  const rail = railFor(rails, order);
  if (order.isOutdated) return "In an earlier contract";
  if (order.available === "0") return "All reserved";
  if (order.expiresAt !== null && order.expiresAt <= localSeconds()) return "Expired";
  if (!order.hasPayee) return "No bank details yet";
  if (!rail) return "Unknown attestor";
  return order.paymentWindow < rail.settleSeconds + wait ? "Too little time to pay" : undefined;
}

export function Book({ rails, onChoose }: { rails?: Rail[]; onChoose(order: Order): void }) {
  const { info, client } = useSession();
  const query = usePaged((page) => client.read("orderbook/orders", { status: "open,partially-filled", ...page }));
  const show = (order: Order, amount: string): string =>
    formatAmount(amount, unitOf(info, order.token, order.decimals));
  return (
    <Card title="Order book">
      <Table
        query={query}
        keyOf={({ orderId }) => orderId}
        empty="Nothing is on offer. Choose Sell to place the first order."
        columns={[
          { name: "Seller", cell: ({ seller }) => <OnChain page="address" text={seller} /> },
          { name: "Method", cell: ({ method }) => method },
          { name: "Time to pay", cell: ({ paymentWindow }) => formatDuration(paymentWindow) },
          { name: "Available", isNumber: true, cell: (it) => show(it, it.available) },
          { name: "Smallest", isNumber: true, cell: (it) => show(it, it.minFill) },
          { name: "Bond", isNumber: true, cell: formatBond },
          { name: "Price", isNumber: true, cell: (it) => <strong>{`${it.price} ${it.currency}`}</strong> },
          {
            name: "",
            cell(order) {
              if (!rails) return null;
              const why = obstacle(order, rails, isLocal(info) ? 0 : FINALITY_SECONDS[info.family]);
              if (why) return <small>{why}</small>;
              return (
                <button type="button" onClick={() => onChoose(order)}>
                  Buy
                </button>
              );
            },
          },
        ]}
      />
    </Card>
  );
}
