import { ZERO_HASH } from "../../sdk/crypto/bytes.ts";
import { ProofrailError } from "../../sdk/errors.ts";
import { BOND_DIVISOR, bondFor } from "../../sdk/orderbook/bond.ts";
import { errors } from "../../sdk/orderbook/errors.ts";
import type * as reads from "../../sdk/orderbook/indexed-reads.ts";
import { formatFiat } from "../../sdk/orderbook/money.ts";
import { describeOrder, type Order } from "../../sdk/orderbook/shapes.ts";
import { cheapest, costOf, type Leg, MAX_LEGS, splitOver, sumOf } from "../../sdk/orderbook/split.ts";
import { lookUp } from "../../sdk/tokens/resolve.ts";
import { where } from "../database/conditions.ts";
import type { Answer } from "../indexer/answer.ts";
import { HAS_PAYEE, type OrderRow, reservableFrom, SELECT_ORDERS } from "./rows.ts";

const CANDIDATES = 100;
const AVAILABLE = "amount - filled - reserved";
/** As `bondFor`, of the most that a leg could take of the amount. */
const BOND = `ceil(least(?::numeric, ${AVAILABLE}) * least(bond, min_fill / ${BOND_DIVISOR}) / min_fill)`;

export const quote: Answer<typeof reads.quote> = async (sql, network, fields, chain) => {
  const { currency, amount, maxBond } = fields;
  const [token, now] = [lookUp(chain, fields.token).address, await chain.now()];
  const best = async (least: bigint): Promise<Order[]> => {
    const { clause, params } = where(
      ["(network, token, currency) = (?, ?, ?)", network, token, currency],
      [`status in ('open', 'partially-filled') and ${HAS_PAYEE}`],
      ["attestor = any (?::text[])", fields.attestor],
      ["method = any (?::text[])", fields.method],
      ["request_id = any (?::text[])", [ZERO_HASH, ...(fields.passed ?? [])]],
      ["(expires_at = 0 or expires_at > ?)", now],
      ["payment_window >= ?::bigint", fields.minWindow],
      ["revision >= ?", reservableFrom(chain)],
      [`?::numeric >= ${BOND}`, maxBond?.toString(), `${amount}`],
      [`${AVAILABLE} >= ? and least(min_fill, ${AVAILABLE}) <= ?`, `${least}`, `${amount}`],
    );
    const text = `${SELECT_ORDERS} ${clause} order by rate, event limit ${CANDIDATES}`;
    return (await sql.query<OrderRow>(text, params)).map(describeOrder);
  };
  // The later lists keep a flood of tiny orders at the best price from hiding the ones that can serve.
  const lists = await Promise.all([1n, (amount - 1n) / BigInt(MAX_LEGS) + 1n, amount].map(best));
  const legs = cheapest(lists.map((orders) => splitOver(orders, amount)));
  if (!legs) {
    const message = `no ${MAX_LEGS} orders that can be paid make up this amount, with these attestors, methods and maxBond`;
    throw new ProofrailError({ code: "insufficient_liquidity", message }, errors.insufficient_liquidity[0]);
  }

  const total = (some: Leg<Order>[]): Record<"amount" | "fiatAmount" | "toPay" | "bond", string> => ({
    amount: `${sumOf(some, (leg) => leg.amount)}`,
    fiatAmount: `${sumOf(some, costOf)}`,
    toPay: formatFiat(sumOf(some, costOf), currency),
    bond: `${sumOf(some, (leg) => bondFor(leg.order, leg.amount))}`,
  });
  return { ...total(legs), legs: legs.map((leg) => ({ ...total([leg]), order: leg.order })) };
};
