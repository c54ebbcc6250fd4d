// What a reservation puts up, as the contracts compute it.
import type { Order } from "./shapes.ts";

/** A bond is at most this part of what it reserves: 5%. */
export const BOND_DIVISOR = 20n;

const ceilDiv = (a: bigint, b: bigint): bigint => (a + b - 1n) / b;

/**
 * The same share of `amount` as the order's bond is of its smallest fill. The cap is for an order that version 0.1.0
 * made, whose bond may be of any size.
 */
export function bondFor({ bond, minFill }: Pick<Order, "bond" | "minFill">, amount: bigint): bigint {
  if (BigInt(bond) * BOND_DIVISOR > BigInt(minFill)) return ceilDiv(amount, BOND_DIVISOR);
  return ceilDiv(BigInt(bond) * amount, BigInt(minFill));
}
