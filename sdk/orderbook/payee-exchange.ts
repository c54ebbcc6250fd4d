// A payee's details go from the seller to the buyer through a relayer, and never on chain.
import type { Chain } from "../chains/chain.ts";
import { refusal } from "../module.ts";
import type { NetworkClient } from "../network-client.ts";
import { parseFields } from "../schema.ts";
import { errors } from "./errors.ts";
import { orderIdField, reservationIdField } from "./fields.ts";
import { type Payee, payeeCommitment } from "./payee.ts";
import type { Order, Reservation } from "./shapes.ts";
import { fetchReservation } from "./state.ts";

export interface PaymentInstructions {
  order: Order;
  reservation: Reservation;
  payee: Payee;
}

/** For the seller, once the order is confirmed. */
export async function sharePayee(client: NetworkClient, orderId: string, payee: Payee): Promise<void> {
  await client.request(`orderbook/orders/${parseFields(orderIdField, orderId)}/payee`, payee);
}

export interface InstructionOptions {
  /** Your own node; by default, the client's `node`. Without one, the relayer is trusted with where the money goes. */
  chain?: Chain;
  /** To prove a payment that was made, which needs the payee after `payBy` too. */
  hasPaid?: boolean;
}

/** For a live reservation's buyer. @param client Must carry the buyer's sign-in token. */
export async function paymentInstructions(
  client: NetworkClient,
  reservationId: string,
  { chain: given, hasPaid = false }: InstructionOptions = {},
): Promise<PaymentInstructions> {
  const id = parseFields(reservationIdField, reservationId);
  const chain = given ?? (await client.ownChain());
  const answer = await client.request<PaymentInstructions & { canPay: boolean }>(`orderbook/reservations/${id}/payee`);
  const { order, reservation } = chain ? await fetchReservation(chain, id) : answer;
  checkPayee(order, answer.payee);
  if (reservation.status !== "live") throw refusal(errors, "reservation_ended");
  const canPay = chain ? (await chain.now()) <= reservation.payBy : answer.canPay;
  if (!canPay && !hasPaid) throw refusal(errors, "too_late_to_pay");
  return { order, reservation, payee: answer.payee };
}

export function checkPayee(order: Pick<Order, "payee">, payee: Payee): void {
  if (payeeCommitment(payee) !== BigInt(order.payee)) throw refusal(errors, "payee_mismatch");
}
