// A filtered list of one network's events, whose cursors never skip or repeat one.
import { createHash } from "node:crypto";
import type { Manifest } from "../../sdk/deployment/manifest.ts";
import { failure, type ProofrailError } from "../../sdk/errors.ts";
import type { Sql } from "../database/database.ts";
import { appsAmong, unreadModules } from "../indexer/origin.ts";
import type { IndexedEvent } from "../indexer/projection.ts";
import { type Position, storedIndex } from "../indexer/store.ts";
import type { EventType } from "./catalogue.ts";
import { type EventFilter, matches } from "./filter.ts";
import { type Candidate, candidates } from "./terms.ts";

export const CURSOR = "\\d{1,15}-\\d{1,15}-[\\da-f]{8}";

type Place = Pick<IndexedEvent, "id" | "firstId" | "block" | "hash">;

const START = { id: 0, block: -1 };
const RETRY = { retryAfter: 1 };

export function staleCursor(): ProofrailError {
  return failure(
    "stale_cursor",
    "cursor: what came before it has changed, as in a reorg, or it is another list's; go on from an earlier cursor, or start again",
  );
}

/**
 * A cursor names an event by its id. A rewind takes away every later event too, and an id is never given again, so
 * while that event is stored, all before it are as they were.
 */
export class EventList {
  readonly #sql: Sql;
  readonly #manifest: Manifest;
  readonly #filter: EventFilter;
  readonly #types: EventType[];
  readonly #modules: string[];
  /** A list that gains an app, or has one read anew, is another list. */
  readonly #scope: string;

  constructor(sql: Sql, manifest: Manifest, { filter, types }: { filter: EventFilter; types: EventType[] }) {
    this.#sql = sql;
    this.#manifest = manifest;
    this.#filter = filter;
    this.#types = types;
    this.#modules = [...new Set(types.map(({ module }) => module))].sort();
    this.#scope = `${this.#modules} ${appsAmong(manifest, this.#modules)}`;
  }

  /** Throws `index_unavailable` while the index lacks a part of the list's past. */
  async reach(): Promise<Position> {
    const { name } = this.#manifest;
    const index = await storedIndex(this.#sql, name);
    const unread = unreadModules(this.#manifest, index.origin).filter((it) => this.#modules.includes(it));
    if (unread.length > 0)
      throw failure(
        "index_unavailable",
        `the past of ${unread.join(", ")} on ${name} is not indexed yet; ask again`,
        RETRY,
      );
    if (index.isFilling)
      throw failure("index_unavailable", `the index of ${name} has only reached ${index.block}; ask again`, RETRY);
    return index;
  }

  cursorOf({ id, firstId, block, hash }: Place): string {
    // The hash tells apart two events to which a restored database gave one id.
    return `${block}-${firstId ?? id}-${createHash("sha256").update(`${hash} ${this.#scope}`).digest("hex").slice(0, 8)}`;
  }

  /** Where a cursor's event is now, unless it has gone. */
  async find(cursor: string): Promise<Place | undefined> {
    const [place] = await this.#sql.query<Place>(
      `select id, first_id as "firstId", block, hash from events
       where network = $1 and block = $2 and coalesce(first_id, id) = $3`,
      [this.#manifest.name, ...cursor.split("-", 2)],
    );
    return place && this.cursorOf(place) === cursor ? place : undefined;
  }

  /** Gives nothing if the cursor is stale. A page may be short, or empty, and still have a `nextCursor`. */
  async page(
    cursor: string | undefined,
    limit: number,
  ): Promise<{ events: IndexedEvent[]; nextCursor: string | null } | undefined> {
    const after = cursor === undefined ? START : await this.find(cursor);
    if (!after) return undefined;
    const search = { network: this.#manifest.name, filter: this.#filter, types: this.#types, after, count: limit + 1 };
    const rows = await candidates(this.#sql, search);
    // A rebuild has come in between, and may have kept the event under a new id.
    if (after !== START && rows.shift()?.id !== after.id) return this.page(cursor, limit);
    const page = rows.slice(0, limit);
    const last = rows.length > limit || page.at(-1)?.isPause ? page.at(-1) : undefined;
    return { events: page.filter((it) => this.#isListed(it)), nextCursor: last ? this.cursorOf(last) : null };
  }

  #isListed(event: Candidate): boolean {
    return (
      event.network === this.#manifest.name && this.#modules.includes(event.module) && matches(this.#filter, event)
    );
  }
}
