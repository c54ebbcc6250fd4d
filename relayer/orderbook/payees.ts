// The one thing in the order book that no chain holds: where a buyer is to pay.
import { z } from "zod";
import { failure } from "../../sdk/errors.ts";
import { refusal } from "../../sdk/modules/module.ts";
import { errors } from "../../sdk/orderbook/errors.ts";
import { orderIdField, reservationIdField } from "../../sdk/orderbook/fields.ts";
import { payeeSchema } from "../../sdk/orderbook/payee.ts";
import { checkPayee } from "../../sdk/orderbook/payee-exchange.ts";
import { orderSchema, reservationSchema } from "../../sdk/orderbook/shapes.ts";
import { fetchOrder, fetchReservation, finalStatusOf } from "../../sdk/orderbook/state.ts";
import { stringifyJson } from "../../sdk/parsing/json.ts";
import { decimal, parseFields } from "../../sdk/parsing/schema.ts";
import { walletId } from "../access/caller.ts";
import type { RelayerContext } from "../context.ts";
import type { Sql } from "../database/database.ts";
import type { Route } from "../http/route.ts";
import { findNetwork } from "../network.ts";
import { announceOrders } from "./rows.ts";

/** Far past any reorg that could open the order again. */
const KEEP_DAYS = 7;

const byOrder = z.object({ orderId: orderIdField });
const byReservation = z.object({ reservationId: reservationIdField });

export function payeeRoutes({ database, networks, sealer }: RelayerContext): Route[] {
  const shared = { tag: "orderbook", scope: "read" } as const;
  return [
    {
      ...shared,
      method: "post",
      path: "/v1/{network}/orderbook/orders/{orderId}/payee",
      operationId: "sharePayee",
      summary: "Give the details behind an order's commitment, to be shown to its buyers",
      pathFields: byOrder,
      input: payeeSchema,
      output: z.object({ orderId: z.string() }),
      async handle({ params, body }) {
        const { chain, manifest } = findNetwork(networks, `${params.network}`);
        const [{ orderId }, payee] = [parseFields(byOrder, params), parseFields(payeeSchema, body)];
        const order = await fetchOrder(chain, orderId);
        checkPayee(order, payee);
        await database.transaction(async (sql) => {
          // The commitment ignores the account's spaces and case, so a buyer who knows the salt could restyle it.
          const stored = await sql.query("insert into payees values ($1, $2, $3) on conflict do nothing returning 1", [
            manifest.name,
            orderId,
            sealer.seal(stringifyJson(payee), `payee ${orderId}`),
          ]);
          if (stored.length > 0) await announceOrders(sql, manifest.name, [orderId]);
        });
        return { orderId };
      },
    },
    {
      ...shared,
      method: "get",
      path: "/v1/{network}/orderbook/reservations/{reservationId}/payee",
      operationId: "getPaymentInstructions",
      summary: "Where to pay. Only for the signed-in buyer of a live reservation",
      input: byReservation,
      output: z.object({
        order: orderSchema,
        reservation: reservationSchema,
        payee: z.object({ account: z.string(), name: z.string(), salt: decimal }),
        canPay: z.boolean().describe("False until the reservation is final, and after payBy: a payment could be lost"),
      }),
      async handle({ params, caller }) {
        const { chain, manifest } = findNetwork(networks, `${params.network}`);
        if (caller.kind !== "wallet")
          throw failure("unauthenticated", "this needs the buyer's sign-in token, as `Authorization: Bearer …`");
        const { order, reservation } = await fetchReservation(chain, parseFields(byReservation, params).reservationId);
        if (caller.id !== walletId(manifest.name, reservation.buyer)) throw refusal(errors, "not_buyer");
        if (reservation.status !== "live") throw refusal(errors, "reservation_ended");
        const text = "select sealed from payees where (network, order_id) = ($1, $2)";
        const [row] = await database.query<{ sealed: string }>(text, [manifest.name, order.orderId]);
        if (!row) throw refusal(errors, "unknown_payee");
        const payee: unknown = JSON.parse(sealer.unseal(row.sealed, `payee ${order.orderId}`));
        const [now, finalStatus] = await Promise.all([chain.now(), finalStatusOf(chain, reservation.reservationId)]);
        return { order, reservation, payee, canPay: finalStatus === "live" && now <= reservation.payBy };
      },
    },
  ];
}

/** Of orders that nobody can pay any more. */
export async function erasePayees(sql: Sql): Promise<void> {
  await sql.query(
    `delete from payees p using orders o
     where (p.network, p.order_id) = (o.network, o.order_id) and status in ('filled', 'cancelled') and reserved = 0
       and changed_at < now() - make_interval(days => $1)`,
    [KEEP_DAYS],
  );
}
