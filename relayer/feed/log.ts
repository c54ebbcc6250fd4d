import type { Sql } from "../database/database.ts";
import { matchable } from "./addresses.ts";

export interface Notice {
  /** Empty for what concerns no network. */
  network: string;
  /** null for what concerns every module and address of the network. */
  module: string | null;
  addresses: string[];
  message: { type: string } & Record<string, unknown>;
}

export interface Entry {
  seq: number;
  network: string;
  module: string | null;
  /** As `matchable` spells them, with a space before and after each. */
  addresses: string;
  /** JSON text of an object. */
  message: string;
}

export interface Bounds {
  /** Drawn when the database was made: it tells this feed's cursors from another's. */
  epoch: string;
  /** Entries up to this one have been deleted. */
  pruned: number;
  head: number;
}

export interface Page {
  pruned: number;
  /** How many API keys were revoked when it was read. */
  revoked: number;
  entries: Entry[];
}

/** The `module` of a job's notice. Its `addresses` are the job's id and those who may read it. */
export const JOBS = "jobs";

const PAGE_ENTRIES = 200;
/** "feed" in ASCII. */
const WRITE_LOCK = 0x66656564;
const COLUMNS = "network, module, addresses, message";

/** The transactions whose notices wait in `held_notices`. */
const holding = new WeakSet<Sql>();

/** Those whose notices are dropped. */
const muted = new WeakSet<Sql>();

const lock = (sql: Sql): Promise<unknown> => sql.query(`select pg_advisory_xact_lock(${WRITE_LOCK}, 0)`, []);

/**
 * Call inside a transaction. The lock lasts until that ends, so numbers commit in the order they were drawn,
 * whichever relayer drew them: a reader that has seen one can never miss a lower one.
 */
export async function publish(sql: Sql, notices: Notice[]): Promise<void> {
  if (notices.length === 0 || muted.has(sql)) return;
  if (!holding.has(sql)) await lock(sql);
  await sql.query(
    `insert into ${holding.has(sql) ? "held_notices" : "feed"} (${COLUMNS})
     select ${COLUMNS}
     from unnest($1::text[], $2::text[], $3::text[], $4::text[]) with ordinality as n (${COLUMNS}, place)
     order by place`,
    [
      notices.map(({ network }) => network),
      notices.map(({ module }) => module),
      notices.map(({ addresses }) => ` ${addresses.map(matchable).join(" ")} `),
      notices.map(({ network, module, message: { type, ...rest } }) =>
        JSON.stringify({ type, network: network || null, module: module ?? undefined, ...rest }),
      ),
    ],
  );
}

/** For a long transaction. It takes the lock only at its end, so that other writers do not wait for all of `work`. */
export async function publishingLast(sql: Sql, work: () => Promise<void>): Promise<void> {
  await sql.query(`create temporary table held_notices
    (place bigserial, network text, module text, addresses text, message text) on commit drop`);
  holding.add(sql);
  await work().finally(() => holding.delete(sql));
  await lock(sql);
  await sql.query(`insert into feed (${COLUMNS}) select ${COLUMNS} from held_notices order by place`);
}

/** For a part of a transaction whose net effect subscribers know already. */
export async function unpublished(sql: Sql, work: () => Promise<unknown>): Promise<void> {
  muted.add(sql);
  await work().finally(() => muted.delete(sql));
}

export async function readBounds(sql: Sql): Promise<Bounds> {
  const [bounds] = await sql.query<Bounds>(
    "select epoch, pruned, greatest(pruned, (select max(seq) from feed)) as head from feed_state",
    [],
  );
  return bounds as Bounds;
}

/** In one statement, so that neither pruning nor a revocation can slip between the parts. */
export async function readPage(sql: Sql, after: number): Promise<Page> {
  const rows = await sql.query<Entry & Omit<Page, "entries">>(
    `select pruned, (select count(revoked_at) from api_keys) as revoked, page.* from feed_state
     left join (select * from feed where seq > $1 order by seq limit ${PAGE_ENTRIES}) page on true
     order by seq`,
    [after],
  );
  const { pruned = 0, revoked = 0 } = rows[0] ?? {};
  return { pruned, revoked, entries: rows.filter(({ seq }) => seq !== null) };
}

export async function prune(sql: Sql, keep: number): Promise<void> {
  await sql.query(
    `with gone as (delete from feed where seq <= (select max(seq) from feed) - $1 returning seq)
     update feed_state set pruned = greatest(pruned, (select max(seq) from gone))`,
    [keep],
  );
}
