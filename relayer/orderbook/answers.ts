import { pageOf } from "../../sdk/client/paging.ts";
import type * as reads from "../../sdk/orderbook/indexed-reads.ts";
import { describeReservation, type Order, type ReservationState } from "../../sdk/orderbook/shapes.ts";
import { lookUp } from "../../sdk/tokens/resolve.ts";
import { where } from "../database/conditions.ts";
import type { Answer } from "../indexer/answer.ts";
import { quote } from "./quote.ts";
import { listedOrder, type OrderRow, reservableFrom, SELECT_ORDERS } from "./rows.ts";

const orders: Answer<typeof reads.orders> = async (sql, network, { token, cursor, limit, ...filters }, chain) => {
  const { clause, params } = where(
    ["network = ?", network],
    ["token = ?", token === undefined ? token : lookUp(chain, token).address],
    ["currency = ?", filters.currency],
    ["seller = ?", filters.seller],
    ["method = any (?::text[])", filters.method],
    ["status = any (?::text[])", filters.status],
    ["attestor = any (?::text[])", filters.attestor],
    ["(rate, event) > (?::numeric, ?::bigint)", ...(cursor?.split("-") ?? [undefined])],
  );
  const rows = await sql.query<OrderRow>(`${SELECT_ORDERS} ${clause} order by rate, event limit ${limit + 1}`, params);
  const page = pageOf(rows, limit, ({ rate, event }) => `${rate}-${event}`);
  const outdated = ({ revision }: OrderRow) => revision < reservableFrom(chain) && { isOutdated: true as const };
  return { ...page, items: page.items.map((row) => ({ ...listedOrder(row), ...outdated(row) })) };
};

type ReservationRow = ReservationState & Pick<Order, "currency" | "paymentWindow"> & { event: number };

const reservations: Answer<typeof reads.reservations> = async (sql, network, { cursor, limit, ...filters }, chain) => {
  const { clause, params } = where(
    ["network = ?", network],
    ["buyer = ?", filters.buyer],
    ["r.seller = ?", filters.seller],
    ["order_id = ?", filters.orderId],
    ["r.status = any (?::text[])", filters.status],
    ["r.event < ?", cursor],
  );
  const rows = await sql.query<ReservationRow>(
    `select reservation_id as "reservationId", r.event, order_id as "orderId", buyer, r.amount, r.status,
       fiat_amount as "fiatAmount", pay_by as "payBy", currency, payment_window as "paymentWindow",
       code, coalesce(r.bond, orders.bond) as bond, unclaimed_by as "unclaimedBy"
     from reservations r join orders using (network, order_id) ${clause} order by r.event desc limit ${limit + 1}`,
    params,
  );
  const page = pageOf(rows, limit, ({ event }) => `${event}`);
  return { ...page, items: page.items.map((row) => describeReservation(chain, row, row)) };
};

export const orderbookAnswers = {
  "orderbook/orders": orders,
  "orderbook/reservations": reservations,
  "orderbook/quote": quote,
};
