import { fiatRoundedUp } from "./money.ts";
import type { Order } from "./shapes.ts";

/** Each leg is a transaction and a bank payment. */
export const MAX_LEGS = 10;

export type Offered = Pick<Order, "available" | "minFill" | "rate" | "decimals">;

export interface Leg<Of> {
  order: Of;
  amount: bigint;
}

const min = (a: bigint, b: bigint): bigint => (a < b ? a : b);
/** What is left of an order can be bought whole, however small. */
const leastOf = ({ available, minFill }: Offered): bigint => min(BigInt(available), BigInt(minFill));

export function sumOf<Item>(items: Item[], value: (item: Item) => bigint): bigint {
  return items.reduce((sum, item) => sum + value(item), 0n);
}

export function costOf({ order, amount }: Leg<Offered>): bigint {
  return fiatRoundedUp(amount, BigInt(order.rate), order.decimals);
}

export function cheapest<Of extends Offered>(splits: (Leg<Of>[] | undefined)[]): Leg<Of>[] | undefined {
  const priced = splits.flatMap((legs) => (legs ? [{ legs, cost: sumOf(legs, costOf) }] : []));
  return priced.sort((a, b) => Number(a.cost - b.cost) || a.legs.length - b.legs.length)[0]?.legs;
}

/**
 * Takes the best orders whole, and tries each later one as the last leg. The exact optimum under smallest fills is a
 * knapsack problem, so a cheaper split may exist; where no smallest fill and no `MAX_LEGS` gets in the way, none does.
 * @param orders Best price first, each with something available.
 */
export function splitOver<Of extends Offered>(orders: Of[], amount: bigint): Leg<Of>[] | undefined {
  const splits: (Leg<Of>[] | undefined)[] = [];
  const whole: Of[] = [];
  let left = amount;
  for (const order of orders) {
    if (BigInt(order.available) >= left) {
      for (let kept = whole.length; kept >= 0; kept--) splits.push(spread([...whole.slice(0, kept), order], amount));
    } else if (whole.length < MAX_LEGS - 1) {
      whole.push(order);
      left -= BigInt(order.available);
    }
  }
  return cheapest(splits);
}

/** Gives each order its least, and the rest to the best first. */
function spread<Of extends Offered>(orders: Of[], amount: bigint): Leg<Of>[] | undefined {
  let left = amount - sumOf(orders, leastOf);
  if (left < 0n) return undefined;
  const legs = orders.map((order) => {
    const more = min(left, BigInt(order.available) - leastOf(order));
    left -= more;
    return { order, amount: leastOf(order) + more };
  });
  return left === 0n ? legs : undefined;
}
