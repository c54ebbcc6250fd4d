// The module's state, in one shape from either chain.

import type { Chain } from "../chains/chain.ts";
import type { Hex } from "../crypto/bytes.ts";
import { failure } from "../errors.ts";
import { refusal } from "../modules/module.ts";
import { parseFields } from "../parsing/schema.ts";
import { configAddress, orderAddress, reservationAddress } from "./accounts.ts";
import { errors } from "./errors.ts";
import { reservationIdField } from "./fields.ts";
import { readRail } from "./rail.ts";
import {
  describeOrder,
  describeReservation,
  type Order,
  type OrderState,
  RESERVATION_STATUSES,
  type Reservation,
  type ReservationState,
} from "./shapes.ts";

type StoredOrder = Omit<OrderState, "attestor" | "currency"> & { rail: string };
type StoredReservation = Omit<ReservationState, "status"> & { state: number };

const fromStored = (stored: StoredOrder): Order => describeOrder({ ...stored, ...readRail(BigInt(stored.rail)) });

export function fetchPaymentKeyId(chain: Chain): Promise<Hex> {
  return chain.match({
    evm: (evm) => evm.view<Hex>("orderbook", "keyId"),
    async solana(solana) {
      const config = await solana.load<{ keyId: Hex }>("orderbook", "Config", configAddress(solana));
      if (!config) throw failure("module_not_deployed", "the orderbook program is deployed, but not initialised");
      return config.keyId;
    },
  });
}

export async function fetchOrder(chain: Chain, orderId: string): Promise<Order> {
  const stored = await chain.match<Promise<StoredOrder | undefined>>({
    evm: (evm) => evm.view("orderbook", "orderOf", orderId),
    solana: (solana) => solana.load("orderbook", "Order", orderAddress(solana, orderId)),
  });
  if (!stored || stored.amount === "0") throw refusal(errors, "unknown_order", { orderId });
  return fromStored({ ...stored, orderId });
}

export function fetchOrdersOf(chain: Chain, seller: string, start: number, count: number): Promise<Order[]> {
  return chain.match({
    async evm(evm) {
      const orders: Order[] = [];
      // One at a time, or one request would be hundreds at the node.
      for (const id of await evm.view<string[]>("orderbook", "orderIdsOf", seller, start, count))
        orders.push(await fetchOrder(chain, id));
      return orders;
    },
    async solana(solana) {
      const all = await solana.loadAllOf<StoredOrder>("orderbook", "Order", seller);
      return all.slice(start, start + count).map(({ state }) => fromStored(state));
    },
  });
}

/** As it stands in the newest block that can no longer be undone. Nothing, if the reservation is younger. */
export async function finalStatusOf(chain: Chain, reservationId: string): Promise<Reservation["status"] | undefined> {
  const id = parseFields(reservationIdField, reservationId);
  const stored = await chain.match<Promise<StoredReservation | undefined>>({
    evm: (evm) => evm.viewFinalized("orderbook", "reservationOf", id),
    solana: (solana) =>
      solana.load("orderbook", "Reservation", reservationAddress(solana, id), { commitment: "finalized" }),
  });
  return stored && RESERVATION_STATUSES[stored.state - 1];
}

export async function fetchReservation(
  chain: Chain,
  reservationId: Hex,
): Promise<{ reservation: Reservation; order: Order }> {
  const stored = await chain.match<Promise<StoredReservation | undefined>>({
    evm: (evm) => evm.view("orderbook", "reservationOf", reservationId),
    solana: (solana) => solana.load("orderbook", "Reservation", reservationAddress(solana, reservationId)),
  });
  const status = stored && RESERVATION_STATUSES[stored.state - 1];
  if (!stored || !status) throw refusal(errors, "unknown_reservation", { reservationId });
  const order = await fetchOrder(chain, stored.orderId);
  return { reservation: describeReservation({ ...stored, reservationId, status }, order), order };
}
