// An order and a reservation as they are answered, whether from a chain or from the index.
import { z } from "zod";
import { type Hex, ZERO_HASH } from "../crypto/bytes.ts";
import { decimal } from "../parsing/schema.ts";
import { formatFiat, priceOf } from "./money.ts";
import { referenceOf } from "./reference.ts";

/** Between a reservation's `payBy` and its `deadline`. */
export const GRACE_SECONDS = 3600;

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
  bond: decimal,
  paymentWindow: z.int().describe("Seconds that a buyer has to pay"),
  expiresAt: time.nullable(),
  payee: decimal.describe("The commitment to the seller's account"),
  attestor: z.string(),
  requestId: z.string().nullable().describe("A credential request that a buyer must have passed"),
});
export type Order = z.infer<typeof orderSchema>;

export const reservationSchema = z.object({
  reservationId: z.string(),
  reference: z.string().describe("For the payment's memo"),
  orderId: z.string(),
  buyer: z.string(),
  status: z.enum(RESERVATION_STATUSES),
  amount: decimal,
  currency: z.string(),
  fiatAmount: decimal.describe("In the currency's minor unit"),
  toPay: z.string().describe('The same as a bank takes it: "102.50"'),
  reservedAt: time,
  payBy: time.describe("The last second at which a payment counts"),
  deadline: time.describe("From then on, anyone can make it lapse"),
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

export type ReservationState = Pick<Reservation, "orderId" | "buyer" | "status" | "amount" | "fiatAmount"> & {
  reservationId: Hex;
  payBy: number | string;
};

export function describeReservation(
  state: ReservationState,
  { currency, paymentWindow }: Pick<Order, "currency" | "paymentWindow">,
): Reservation {
  const payBy = Number(state.payBy);
  return reservationSchema.parse({
    ...state,
    reference: referenceOf(state.reservationId),
    currency,
    toPay: formatFiat(BigInt(state.fiatAmount), currency),
    reservedAt: payBy - paymentWindow,
    payBy,
    deadline: payBy + GRACE_SECONDS,
  });
}
