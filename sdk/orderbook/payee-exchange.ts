// A payee's details go from the seller to the buyer through a relayer, and never on chain.

import type { Chain } from "../chains/chain.ts";
import type { NetworkClient } from "../client/network-client.ts";
import type { RelayerClient } from "../client/relayer-client.ts";
import type { Hex } from "../crypto/bytes.ts";
import { failure, ignoring } from "../errors.ts";
import { refusal } from "../modules/module.ts";
import { parseFields } from "../parsing/schema.ts";
import { PASSING_FAULTS, poll } from "../waiting/poll.ts";
import { AttestorClient } from "./attestor-client.ts";
import { errors } from "./errors.ts";
import { orderIdField, reservationIdField } from "./fields.ts";
import { type Payee, payeeCommitment } from "./payee.ts";
import { GRACE_SECONDS, type Order, type Reservation } from "./shapes.ts";
import { fetchReservation, finalStatusOf } from "./state.ts";
import { checkAsTold } from "./told-references.ts";

/** The least that a buyer needs, from being told where to pay until the bank has the order. */
const PAYING_SECONDS = 60;
/** What a bank may take after `payBy`: the grace, less a day. */
const SETTLING_SECONDS = GRACE_SECONDS - 86_400;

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
  /** The order's, at a URL that you trust. A relayer on loopback suggests it by default. */
  attestor?: AttestorClient;
  /** The deployment at your own node; by default, the client's. */
  chain?: Chain;
  /** For the reservation to become final; by default, an hour. */
  timeoutMs?: number;
  /** To prove a payment that was made. The answer is then no advice to pay: only the payee is checked. */
  hasPaid?: boolean;
}

/**
 * For a live reservation's buyer. It waits until the reservation is final, and says where to pay only if a payment made
 * now could be proved.
 * @param client Must carry the buyer's sign-in token.
 */
export async function paymentInstructions(
  client: NetworkClient,
  reservationId: string,
  { attestor: given, chain: own, timeoutMs = 3_600_000, hasPaid = false }: InstructionOptions = {},
): Promise<PaymentInstructions> {
  const chain = own ?? (await client.chain());
  // By its id from here on: a reorg could give its reference to another.
  const id = (await fetchReservation(chain, parseFields(reservationIdField, reservationId))).reservation
    .reservationId as Hex;
  const { payee } = await client.request<PaymentInstructions>(`orderbook/reservations/${id}/payee`);
  async function readDeal(): Promise<PaymentInstructions> {
    const { order, reservation } = await fetchReservation(chain, id);
    checkPayee(order, payee);
    if (reservation.status !== "live") throw refusal(errors, "reservation_ended");
    return { order, reservation, payee };
  }
  const first = await readDeal();
  if (hasPaid) return first;

  const attestor = given ?? (await suggestedAttestor(client.relayer, first.order));
  // A reorg could take the reservation back, or move its window, or change its reference.
  if (!(await poll(timeoutMs, PASSING_FAULTS, () => finalStatusOf(chain, id)))) throw refusal(errors, "not_final");
  const deal = await readDeal();
  checkAsTold(deal.reservation);
  const { settleSeconds } = await attestor.checkPayable(deal);
  // The bank goes by the real time, though the chain or its node may stand still.
  const now = Math.max(await chain.now(), Date.now() / 1000);
  if (now + PAYING_SECONDS > lastTimeToPay(deal.reservation, settleSeconds)) throw refusal(errors, "too_late_to_pay");
  return deal;
}

/** In Unix seconds. A pending payment cannot be proved, and the time that it takes must not eat into the day for outages. */
export function lastTimeToPay({ payBy }: Reservation, settleSeconds: number): number {
  return Math.min(payBy, payBy + SETTLING_SECONDS - settleSeconds);
}

/** Any server can claim an attestor's id, and call every account provable. */
async function suggestedAttestor(relayer: RelayerClient, order: Order): Promise<AttestorClient> {
  for (const url of relayer.isLoopback ? await relayer.attestors() : []) {
    const attestor = new AttestorClient(url);
    if ((await attestor.info().catch(ignoring("attestor_unavailable")))?.id === order.attestor) return attestor;
  }
  throw failure(
    "needs_attestor",
    `name the order's attestor, ${order.attestor}, by a URL that you trust: write paymentInstructions(client, reservationId, { attestor: new AttestorClient(url) })`,
  );
}

export function checkPayee(order: Pick<Order, "payee">, payee: Payee): void {
  if (payeeCommitment(payee) !== BigInt(order.payee)) throw refusal(errors, "payee_mismatch");
}
