import type { Chain } from "../../sdk/chains/chain.ts";
import { describeOrder, keepsEarlierRules, type Order, type OrderState } from "../../sdk/orderbook/shapes.ts";
import type { Sql } from "../database/database.ts";
import { publish } from "../feed/log.ts";

export type OrderRow = OrderState & { event: number; revision: number; hasPayee: boolean };

/** Of `orders o`. */
export const HAS_PAYEE = "exists (select from payees p where (p.network, p.order_id) = (o.network, o.order_id))";

export const SELECT_ORDERS = `
  select order_id as "orderId", event, revision, seller, token, decimals, amount, currency, rate, method, min_fill as "minFill",
    bond, payment_window as "paymentWindow", expires_at as "expiresAt", payee, attestor, filled, reserved,
    request_id as "requestId", is_cancelled as "isCancelled", ${HAS_PAYEE} as "hasPayee"
  from orders o`;

/** The least `revision` of an order that can be reserved. */
export function reservableFrom(chain: Chain): number {
  return keepsEarlierRules(chain) ? 2 : 1;
}

export function listedOrder(row: OrderRow): Order & { hasPayee: boolean } {
  return { ...describeOrder(row), hasPayee: row.hasPayee };
}

/** Tells the feed how these orders now stand. Call inside a transaction. */
export async function announceOrders(sql: Sql, network: string, orderIds: string[]): Promise<void> {
  const text = `${SELECT_ORDERS} where network = $1 and order_id = any ($2::text[]) order by event`;
  const rows = await sql.query<OrderRow>(text, [network, orderIds]);
  await publish(
    sql,
    rows.map((row) => ({
      network,
      module: "orderbook",
      addresses: [row.seller, row.token],
      message: { type: "order", ...listedOrder(row) },
    })),
  );
}
