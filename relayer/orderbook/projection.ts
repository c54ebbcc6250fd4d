import type { Terms } from "../../sdk/orderbook/ids.ts";
import type { Reservation } from "../../sdk/orderbook/shapes.ts";
import type { Sql } from "../database/database.ts";
import type { IndexedEvent, Projection } from "../indexer/projection.ts";
import { announceOrders } from "./rows.ts";

interface Fields {
  orderId: string;
  reservationId: string;
  seller: string;
  buyer: string;
  decimals: number;
  terms: Record<keyof Terms, string | number>;
  amount: string;
  fiatAmount: string;
  payBy: string | number;
  revision: number;
  code: string;
  bond: string;
  account: string;
}

type Change = (sql: Sql, event: Pick<IndexedEvent, "network" | "id">, fields: Fields) => Promise<unknown>;
type Transition = Record<"apply" | "undo", Change>;

const TERMS = [
  ...["token", "amount", "currency", "rate", "method", "minFill"],
  ...["bond", "paymentWindow", "expiresAt", "payee", "attestor", "requestId"],
] as (keyof Terms)[];

/**
 * Runs a statement on `reservations`, and moves the order's sums by the amount of the row that it changed, if any.
 * So an event whose reservation the index never saw changes nothing, and no sum goes below zero.
 */
function moving(statement: string, reserved: number, filled: number): string {
  return `with changed as (${statement} returning network, order_id, amount)
    update orders o set changed_at = now(),
      reserved = reserved + ${reserved} * c.amount, filled = filled + ${filled} * c.amount
    from changed c where (o.network, o.order_id) = (c.network, c.order_id)`;
}

function ending(status: Reservation["status"], filled: 0 | 1): Transition {
  const update = "update reservations set status = $4 where (network, reservation_id, status) = ($1, $2, $3)";
  return {
    apply: (sql, { network }, it) => sql.query(moving(update, -1, filled), [network, it.reservationId, "live", status]),
    undo: (sql, { network }, it) => sql.query(moving(update, 1, -filled), [network, it.reservationId, status, "live"]),
  };
}

function cancelling(isCancelled: boolean): Change {
  const text = "update orders set is_cancelled = $3, changed_at = now() where (network, order_id) = ($1, $2)";
  return (sql, { network }, { orderId }) => sql.query(text, [network, orderId, isCancelled]);
}

function withholding(isUnclaimed: boolean): Change {
  const text = "update reservations set unclaimed_by = $3 where (network, reservation_id) = ($1, $2)";
  return (sql, { network }, it) => sql.query(text, [network, it.reservationId, isUnclaimed ? it.account : null]);
}

/** For an event that adds to the row of the one before it. The two are undone together, and the row goes. */
const nothing: Change = async () => undefined;

const TRANSITIONS: Record<string, Transition> = {
  OrderCreated: {
    apply: (sql, { network, id }, { orderId, seller, decimals, terms }) =>
      sql.query(
        `insert into orders (network, order_id, event, seller, decimals, token, amount, currency, rate, method,
           min_fill, bond, payment_window, expires_at, payee, attestor, request_id)
         values ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17)
         on conflict do nothing`,
        [network, orderId, id, seller, decimals, ...TERMS.map((name) => terms[name])],
      ),
    undo: (sql, { network, id }, { orderId }) =>
      sql.query("delete from orders where (network, order_id, event) = ($1, $2, $3)", [network, orderId, id]),
  },
  OrderRevision: {
    apply: (sql, { network }, { orderId, revision }) =>
      sql.query("update orders set revision = $3 where (network, order_id) = ($1, $2)", [network, orderId, revision]),
    undo: nothing,
  },
  OrderCancelled: { apply: cancelling(true), undo: cancelling(false) },
  Reserved: {
    apply(sql, { network, id }, { reservationId, orderId, buyer, seller, amount, fiatAmount, payBy }) {
      const insert = `insert into reservations
          (network, reservation_id, event, order_id, buyer, seller, amount, fiat_amount, pay_by)
        values ($1, $2, $3, $4, $5, $6, $7, $8, $9) on conflict do nothing`;
      const values = [network, reservationId, id, orderId, buyer, seller, amount, fiatAmount, payBy];
      return sql.query(moving(insert, 1, 0), values);
    },
    undo(sql, { network, id }, { reservationId }) {
      const remove = "delete from reservations where (network, reservation_id, event) = ($1, $2, $3)";
      return sql.query(moving(remove, -1, 0), [network, reservationId, id]);
    },
  },
  Referenced: {
    apply(sql, { network }, { reservationId, code, bond }) {
      const text = "update reservations set code = $3, bond = $4 where (network, reservation_id) = ($1, $2)";
      return sql.query(text, [network, reservationId, code, bond]);
    },
    undo: nothing,
  },
  Filled: ending("filled", 1),
  Released: ending("released", 1),
  GivenUp: ending("given-up", 0),
  Lapsed: ending("lapsed", 0),
  Withheld: { apply: withholding(true), undo: withholding(false) },
  Claimed: { apply: withholding(false), undo: withholding(true) },
};

function following(direction: keyof Transition): Projection["apply"] {
  return async (sql, network, events) => {
    const touched = new Set<string>();
    for (const event of events.filter(({ module }) => module === "orderbook")) {
      const fields = event.fields as unknown as Fields;
      await TRANSITIONS[event.name]?.[direction](sql, event, fields);
      touched.add(fields.orderId);
    }
    if (touched.size > 0) await announceOrders(sql, network, [...touched]);
  };
}

export const orderbookProjection: Projection = {
  apply: following("apply"),
  undo: following("undo"),
  async clear(sql, network) {
    for (const table of ["reservations", "orders"])
      await sql.query(`delete from ${table} where network = $1`, [network]);
  },
};
