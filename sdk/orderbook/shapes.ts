// An order and a reservation as they are answered, whether from a chain or from the index.

import { z } from "zod";
import type { Chain } from "../chains/chain.ts";
import { type Hex, ZERO_HASH } from "../crypto/bytes.ts";
import { isOutdated } from "../deployment/revisions.ts";
import { decimal } from "../parsing/schema.ts";
import { formatFiat, priceOf } from "./money.ts";
import { referenceOf, widenCode } from "./reference.ts";

/** Between a reservation's `payBy` and its `deadline`. */
export const GRACE_SECONDS: number = 25 * 3600;
/** The same in a contract or a program of version 0.1.0. */
const EARLIER_GRACE_SECONDS = 3600;

export const ORDER_STATUSES = ["open", "partially-filled", "filled", "cancelled"] as const;
/** In the order of the contracts' `State`, from 1. */
export const RESERVATION_STATUSES = ["live", "filled", "released", "given-up", "lapsed"] as const;

const time = z.int().describe("Unix seconds");

export const orderSchema = z.object({
  orderId: z.string(),
  seller: z.string(),
  status: z.enum(ORDER_STATUSES),
  token: z.string(),
  decimals: z.int(),
  amount: decimal,
  filled: decimal,
  reserved: decimal,
  available: decimal.describe("Neither filled nor reserved; zero once it is cancelled"),
  currency: z.string(),
  price: z.string().describe("Of one whole token, in the currency"),
  rate: decimal.describe("The price as the contracts hold it, in billionths of the currency's minor unit"),
  method: z.string(),
  minFill: decimal,
  bond: decimal.describe("For a reservation of `minFill`. Others put up the same share of their amount"),
  paymentWindow: z.int().describe("Seconds that a buyer has to pay"),
  expiresAt: time.nullable(),
  payee: decimal.describe("The commitment to the seller's account"),
  attestor: z.string(),
  requestId: z.string().nullable().describe("A credential request that a buyer must have passed"),
});
export type Order = z.infer<typeof orderSchema>;

export const reservationSchema = z.object({
  reservationId: z.string(),
  reference: z.string().describe("For the payment's memo. A reorg can change it until the reservation is final"),
  orderId: z.string(),
  buyer: z.string(),
  status: z.enum(RESERVATION_STATUSES),
  amount: decimal,
  bond: decimal,
  currency: z.string(),
  fiatAmount: decimal.describe("In the currency's minor unit"),
  toPay: z.string().describe('The same as a bank takes it: "102.50"'),
  reservedAt: time,
  payBy: time.describe("The last second at which a payment counts"),
  deadline: time.describe("From then on, anyone can make it lapse"),
  unclaimedBy: z.string().optional().describe("The party whose payout the token refused, until it sends `claim`"),
});
export type Reservation = z.infer<typeof reservationSchema>;

export type OrderState = Omit<Order, "status" | "available" | "price" | "expiresAt" | "requestId"> & {
  isCancelled: boolean;
  /** Zero for never. */
  expiresAt: number | string;
  /** Zero for none. */
  requestId: string;
};

export function describeOrder(state: OrderState): Order {
  const [amount, filled, reserved] = [BigInt(state.amount), BigInt(state.filled), BigInt(state.reserved)];
  const progress = filled === 0n ? "open" : filled < amount ? "partially-filled" : "filled";
  // Below zero only in an index that missed an event.
  const available = state.isCancelled || filled + reserved > amount ? 0n : amount - filled - reserved;
  return orderSchema.parse({
    ...state,
    status: state.isCancelled ? "cancelled" : progress,
    available: `${available}`,
    price: priceOf(BigInt(state.rate), state.currency),
    expiresAt: Number(state.expiresAt) || null,
    requestId: state.requestId === ZERO_HASH ? null : state.requestId,
  });
}

export type ReservationState = Pick<Reservation, "orderId" | "buyer" | "status" | "amount" | "fiatAmount" | "bond"> & {
  reservationId: Hex;
  payBy: number | string;
  /** In 8 bytes. A reservation that version 0.1.0 made has none. */
  code?: string | null;
  unclaimedBy?: string | null;
};

/** Whether version 0.1.0's rules hold for what that version made. Only a Solana program is upgraded in place. */
export function keepsEarlierRules(chain: Chain): boolean {
  return chain.match({ evm: () => true, solana: () => isOutdated(chain, "orderbook") });
}

export function describeReservation(
  chain: Chain,
  { code, unclaimedBy, ...state }: ReservationState,
  { currency, paymentWindow }: Pick<Order, "currency" | "paymentWindow">,
): Reservation {
  const payBy = Number(state.payBy);
  return reservationSchema.parse({
    ...state,
    reference: referenceOf(code ? widenCode(code) : state.reservationId),
    currency,
    toPay: formatFiat(BigInt(state.fiatAmount), currency),
    reservedAt: payBy - paymentWindow,
    payBy,
    deadline: payBy + (!code && keepsEarlierRules(chain) ? EARLIER_GRACE_SECONDS : GRACE_SECONDS),
    ...(unclaimedBy && { unclaimedBy }),
  });
}
