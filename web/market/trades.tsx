import type { NetworkClient, NetworkInfo, Order, ReadFields, Reservation } from "../../sdk/index.ts";
import { useSession } from "../state/session.ts";
import { formatAmount, unitOf } from "../text/amounts.ts";
import { formatTime } from "../text/time.ts";
import { Badge } from "../ui/card.tsx";
import { Copy } from "../ui/copy.tsx";
import { Action } from "../ui/form.tsx";
import type { Column } from "../ui/table.tsx";
import { Elsewhere } from "./elsewhere.tsx";

/** Only the order's terms are to be relied on, and those never change. */
export interface Trade {
  reservation: Reservation;
  order: Order;
}

const knownOrders = new Map<string, Order>();

export async function readTrades(
  client: NetworkClient,
  filter: ReadFields<"orderbook/reservations">,
): Promise<{ items: Trade[]; nextCursor: string | null }> {
  const { items, nextCursor } = await client.read("orderbook/reservations", filter);
  return { items: await Promise.all(items.map((it) => withOrder(client, it))), nextCursor };
}

export async function withOrder(client: NetworkClient, reservation: Reservation): Promise<Trade> {
  const { orderId } = reservation;
  const order = knownOrders.get(orderId) ?? (await client.read("orderbook/order", { orderId }));
  knownOrders.set(orderId, order);
  return { reservation, order };
}

export function tokensOf(info: NetworkInfo, { reservation, order }: Trade): string {
  return formatAmount(reservation.amount, unitOf(info, order.token, order.decimals));
}

export function tradeColumns(info: NetworkInfo): Column<Trade>[] {
  return [
    { name: "Reference", cell: ({ reservation }) => <Copy text={reservation.reference} /> },
    { name: "Reserved", cell: ({ reservation }) => formatTime(reservation.reservedAt) },
    { name: "Status", cell: ({ reservation }) => <Badge status={reservation.status} /> },
    { name: "Payment", isNumber: true, cell: ({ reservation }) => `${reservation.toPay} ${reservation.currency}` },
    { name: "Amount", isNumber: true, cell: (trade) => tokensOf(info, trade) },
  ];
}

/** For a payout to `account` that the token refused. */
export function Claim({ reservation, account }: { reservation: Reservation; account: string }) {
  const session = useSession();
  const { reservationId, unclaimedBy } = reservation;
  if (unclaimedBy?.toLowerCase() !== account.toLowerCase()) return null;
  const claim = (to?: string): Promise<unknown> => session.perform("orderbook/claim", { reservationId, to });
  return (
    <>
      <Action label="Claim tokens" work={() => claim()} />
      <Elsewhere button="Claim there" send={claim} />
    </>
  );
}
