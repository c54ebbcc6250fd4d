import type { Sql } from "../database/database.ts";
import type { IndexedEvent, Projection } from "./projection.ts";
import type { FoundEvent } from "./source.ts";

const PAGE = 1000;
export const EVENT_COLUMNS = 'id, first_id as "firstId", network, block, hash, index, time, module, name, fields';

/** One network's rows of `events`, and the projections kept in step with them. Writers hold the network's lock. */
export class EventLog {
  readonly #network: string;
  readonly #projections: readonly Projection[];

  constructor(network: string, projections: readonly Projection[]) {
    this.#network = network;
    this.#projections = projections;
  }

  async notStored(sql: Sql, events: FoundEvent[]): Promise<FoundEvent[]> {
    if (events.length === 0) return [];
    const rows = await sql.query<{ hash: string; index: number }>(
      "select hash, index from events where network = $1 and hash = any($2::text[])",
      [this.#network, [...new Set(events.map(({ hash }) => hash))]],
    );
    const stored = new Set(rows.map(({ hash, index }) => `${hash} ${index}`));
    return events.filter(({ hash, index }) => !stored.has(`${hash} ${index}`));
  }

  async holds(sql: Sql, hash: string, block: number): Promise<boolean> {
    const text = "select from events where network = $1 and hash = $2 and index = 0 and block = $3";
    return (await sql.query(text, [this.#network, hash, block])).length > 0;
  }

  async count(sql: Sql, through: number): Promise<number> {
    const text = "select count(*) from events where network = $1 and block <= $2";
    return (await sql.query<{ count: number }>(text, [this.#network, through]))[0]?.count ?? 0;
  }

  async hasAny(sql: Sql, after: number, modules: string[]): Promise<boolean> {
    const text = "select from events where network = $1 and block > $2 and module = any($3::text[]) limit 1";
    return (await sql.query(text, [this.#network, after, modules])).length > 0;
  }

  between(sql: Sql, after: number, through: number): Promise<IndexedEvent[]> {
    const text = `select ${EVENT_COLUMNS} from events where network = $1 and block > $2 and block <= $3 order by block, id`;
    return sql.query<IndexedEvent>(text, [this.#network, after, through]);
  }

  /** The same in pages of whole blocks, none of them empty. */
  async *pages(sql: Sql, after: number, through: number): AsyncGenerator<IndexedEvent[]> {
    for (let from = after; ; ) {
      const last = await this.endOfPage(sql, from, through);
      if (last === undefined) return;
      const page = await this.between(sql, from, last);
      if (page.length > 0) yield page;
      from = last;
    }
  }

  /** The last block of the page that follows `after`, if there is one. */
  async endOfPage(sql: Sql, after: number, through: number): Promise<number | undefined> {
    const text = `select max(block) as last from
      (select block from events where network = $1 and block > $2 and block <= $3 order by block limit ${PAGE}) page`;
    return (await sql.query<{ last: number | null }>(text, [this.#network, after, through]))[0]?.last ?? undefined;
  }

  async firstBlockOfOthers(sql: Sql, modules: string[]): Promise<number | undefined> {
    const text = "select min(block) as first from events where network = $1 and module <> all($2::text[])";
    return (await sql.query<{ first: number | null }>(text, [this.#network, modules]))[0]?.first ?? undefined;
  }

  async append(sql: Sql, events: FoundEvent[]): Promise<void> {
    if (events.length === 0) return;
    const rows = events.map((event, place) => ({ ...event, place, fields: JSON.stringify(event.fields) }));
    const stored = await sql.query<IndexedEvent>(
      `insert into events (network, block, hash, index, time, module, name, fields, first_id)
       select $1, block, hash, index, time, module, name, fields::json, "firstId"
       from json_to_recordset($2::json) as found (place int, block bigint, hash text, index int, time bigint,
         module text, name text, fields text, "firstId" bigint)
       order by place
       returning ${EVENT_COLUMNS}`,
      [this.#network, JSON.stringify(rows)],
    );
    stored.sort((a, b) => a.id - b.id);
    for (const projection of this.#projections) await projection.apply(sql, this.#network, stored);
  }

  /** Gives how many events were undone. */
  async undoAfter(sql: Sql, block: number): Promise<number> {
    for (let undone = 0; ; ) {
      const events = await sql.query<IndexedEvent>(
        `select ${EVENT_COLUMNS} from events where network = $1 and block > $2
         order by block desc, id desc limit ${PAGE}`,
        [this.#network, block],
      );
      if (events.length === 0) return undone;
      for (const projection of this.#projections.toReversed()) await projection.undo(sql, this.#network, events);
      await sql.query("delete from events where id = any($1::bigint[])", [events.map(({ id }) => id)]);
      undone += events.length;
    }
  }

  async clear(sql: Sql): Promise<void> {
    for (const projection of this.#projections.toReversed()) await projection.clear(sql, this.#network);
    await sql.query("delete from events where network = $1", [this.#network]);
  }
}
