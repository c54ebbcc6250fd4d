// A payee's details go from the seller to the buyer through a relayer, and never on chain.
import type { NetworkClient } from "../client.ts";
import { refusal } from "../module.ts";
import { parseFields } from "../schema.ts";
import { errors } from "./errors.ts";
import { orderIdField, reservationIdField } from "./fields.ts";
import { type Payee, payeeCommitment } from "./payee.ts";
import type { Order, Reservation } from "./shapes.ts";

export interface PaymentInstructions {
  order: Order;
  reservation: Reservation;
  payee: Payee;
}

/** For the seller, once the order is confirmed. */
export async function sharePayee(client: NetworkClient, orderId: string, payee: Payee): Promise<void> {
  await client.request(`orderbook/orders/${parseFields(orderIdField, orderId)}/payee`, payee);
}

/** For a live reservation's buyer. @param client Must carry the buyer's sign-in token. */
export async function paymentInstructions(client: NetworkClient, reservationId: string): Promise<PaymentInstructions> {
  const id = parseFields(reservationIdField, reservationId);
  const answer = await client.request<PaymentInstructions>(`orderbook/reservations/${id}/payee`);
  checkPayee(answer.order, answer.payee);
  return answer;
}

/** To trust no relayer with where money goes, pass an order that you read from your own node. */
export function checkPayee(order: Pick<Order, "payee">, payee: Payee): void {
  if (payeeCommitment(payee) !== BigInt(order.payee)) throw refusal(errors, "payee_mismatch");
}
