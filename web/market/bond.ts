import { bondFor, type Order } from "../../sdk/index.ts";

/** The share of a purchase that its buyer puts up, rounded up: "2%". */
export function formatBond(order: Order): string {
  return `${Number(bondFor(order, 10_000n)) / 100}%`;
}
