import type { Manifest } from "../../sdk/deployment/manifest.ts";
import { failure } from "../../sdk/errors.ts";
import type { Database, Sql } from "../database/database.ts";
import { EventLog } from "./event-log.ts";
import { completeUpTo, differsInApps, originOf, upgradedSince } from "./origin.ts";
import type { Projection } from "./projection.ts";
import type { Batch, BlockId, Cursor } from "./source.ts";

/** Hashes are kept for cursors this many blocks back. A deeper reorg rewinds to a block with events. */
const RECENT_BLOCKS = 256;
const SELECT = `select origin, next_origin as "nextOrigin", block, hash, marks, missing_before as "missingBefore",
  is_filling as "isFilling"
  from index_cursors where network = $1`;

type Lock = "for update" | "";

export interface Position extends Cursor {
  missingBefore: number | null;
  /** It has not reached the node's head since it was begun or emptied. */
  isFilling: boolean;
}

/** An index, whatever manifest it was read under. */
export interface Stored extends Position {
  origin: string;
  nextOrigin: string | null;
}

/** An index of another origin than the manifest's. */
export interface Adoption {
  origin: string;
  /** Its events up to this block stay. Otherwise none do. */
  keptUpTo?: number;
  /** It differs only in apps, and goes on being written and followed meanwhile. */
  isInUse?: boolean;
}

export async function storedIndex(sql: Sql, network: string, lock: Lock = ""): Promise<Stored> {
  const [row] = await sql.query<Stored>(`${SELECT} ${lock}`, [network]);
  if (row) return row;
  throw failure("index_unavailable", `no relayer with the role indexer has run for ${network}`);
}

export async function newestKnownBlock(sql: Sql, network: string, atMost: number): Promise<BlockId | undefined> {
  const text = "select block, hash from index_blocks where network = $1 and block <= $2 order by block desc limit 1";
  return (await sql.query<BlockId>(text, [network, atMost]))[0];
}

/** One network's index. Every change holds its cursor's row, so any number of relayers may share it. */
export class IndexStore {
  readonly events: EventLog;
  readonly #database: Database;
  readonly #network: string;
  readonly #origin: string;
  readonly #manifest: Manifest;
  readonly #start: Cursor;

  constructor(database: Database, manifest: Manifest, projections: readonly Projection[], origin = originOf(manifest)) {
    const { name, startBlock } = manifest;
    this.events = new EventLog(name, projections);
    this.#database = database;
    this.#network = name;
    this.#origin = origin;
    this.#manifest = manifest;
    this.#start = { block: startBlock - 1, hash: null };
  }

  /**
   * Gives what it would cost to `adopt` an index that was read from another chain or other contracts; nothing, if it
   * was not. One from after an upgrade that the manifest lacks is refused.
   */
  async open(): Promise<Adoption | undefined> {
    const row = await this.stored();
    const others = [row.origin, row.nextOrigin ?? row.origin].filter((it) => it !== this.#origin);
    const upgraded = [...new Set(others.flatMap((it) => upgradedSince(this.#manifest, it)))];
    if (upgraded.length > 0) {
      const cause = `the manifest of ${this.#network} is from before an upgrade of ${upgraded.join(", ")} that this database has indexed`;
      throw failure("invalid_config", `${cause}; give the relayer the manifest that \`deploy --upgrade\` wrote`);
    }
    if (row.origin === this.#origin) return undefined;
    const ask = "update index_cursors set next_origin = $2 where network = $1";
    await this.#database.query(ask, [this.#network, this.#origin]);
    return { origin: row.origin, keptUpTo: completeUpTo(this.#manifest, row.origin) };
  }

  /** Begins an index if there is none. */
  async stored(sql: Sql = this.#database, lock: Lock = ""): Promise<Stored> {
    const insert =
      "insert into index_cursors (network, origin, block, is_filling) values ($1, $2, $3, true) on conflict do nothing";
    await sql.query(insert, [this.#network, this.#origin, this.#start.block]);
    return storedIndex(sql, this.#network, lock);
  }

  /** Empties the index, and makes it the manifest's. After an upgrade it only goes back to where that began. */
  async adopt(sql: Sql, stored: Stored, keptUpTo?: number): Promise<void> {
    if (keptUpTo === undefined) return this.clear(sql);
    await sql.query("update index_cursors set origin = $2 where network = $1", [this.#network, this.#origin]);
    if (stored.block > keptUpTo) await this.rewind(sql, stored, keptUpTo);
  }

  /** Once a draft's events have been copied: takes its hashes, which are of the blocks after `after`, and its cursor. */
  async takeOver(sql: Sql, draft: IndexStore, after: number): Promise<void> {
    const position = await draft.stored(sql);
    await sql.query("delete from index_blocks where network = $1 and block > $2", [this.#network, after]);
    await sql.query("update index_blocks set network = $1 where network = $2", [this.#network, draft.#network]);
    await this.#move(sql, position, position.missingBefore ?? undefined);
    const own = "update index_cursors set origin = $2, is_filling = false where network = $1";
    await sql.query(own, [this.#network, this.#origin]);
    await draft.clear(sql);
  }

  /** @param isForOurModules It will do that the index differs in apps. */
  async position(sql: Sql = this.#database, lock: Lock = "", isForOurModules = false): Promise<Position> {
    const { origin, nextOrigin: _, ...position } = await storedIndex(sql, this.#network, lock);
    if (origin === this.#origin || (isForOurModules && differsInApps(this.#manifest, origin))) return position;
    // Were each to rebuild it, two relayers with different manifests would never stop.
    throw failure("index_unavailable", `a relayer with another manifest has taken over the index of ${this.#network}`);
  }

  withLock<T>(work: (sql: Sql, position: Position) => Promise<T>, isForOurModules = false): Promise<T> {
    return this.#database.transaction(async (sql) =>
      work(sql, await this.position(sql, "for update", isForOurModules)),
    );
  }

  /** Says that the node had nothing after this block. */
  async reachedHead(block: number): Promise<void> {
    const text = "update index_cursors set is_filling = false where network = $1 and origin = $2 and block >= $3";
    await this.#database.query(text, [this.#network, this.#origin, block]);
  }

  knownBlock(atMost: number, sql: Sql = this.#database): Promise<BlockId | undefined> {
    return newestKnownBlock(sql, this.#network, atMost);
  }

  /** The batch's events must all be new, and after the cursor. */
  async advance(sql: Sql, { cursor, events, blocks, missingBefore }: Batch): Promise<void> {
    await this.events.append(sql, events);
    if (cursor.hash !== null) {
      const rows = [
        ...blocks.map(({ block, hash }) => ({ block, hash, kept: true })),
        { block: cursor.block, hash: cursor.hash, kept: false },
      ];
      await sql.query(
        `insert into index_blocks (network, block, hash, kept)
         select $1, block, hash, bool_or(kept)
         from json_to_recordset($2::json) as seen (block bigint, hash text, kept boolean) group by block, hash`,
        [this.#network, JSON.stringify(rows)],
      );
      const prune = "delete from index_blocks where network = $1 and not kept and block < $2";
      await sql.query(prune, [this.#network, cursor.block - RECENT_BLOCKS]);
    }
    await this.#move(sql, cursor, missingBefore);
  }

  /** To `block`, or where blocks have hashes to the last known one before it. Gives how many events were undone. */
  async rewind(sql: Sql, from: Cursor, block: number): Promise<number> {
    const to = from.hash === null ? { block, hash: null } : ((await this.knownBlock(block, sql)) ?? this.#start);
    await sql.query("delete from index_blocks where network = $1 and block > $2", [this.#network, to.block]);
    await this.#move(sql, to);
    return this.events.undoAfter(sql, to.block);
  }

  async clear(sql: Sql): Promise<void> {
    await this.events.clear(sql);
    await sql.query("delete from index_blocks where network = $1", [this.#network]);
    await sql.query(
      `update index_cursors set origin = $2, block = $3, hash = null, marks = null, missing_before = null,
         is_filling = true where network = $1`,
      [this.#network, this.#origin, this.#start.block],
    );
  }

  async #move(sql: Sql, { block, hash, marks }: Cursor, missingBefore?: number): Promise<void> {
    await sql.query(
      `update index_cursors set block = $2, hash = $3, missing_before = greatest(missing_before, $4),
         marks = coalesce($5::text::json, marks) where network = $1`,
      [this.#network, block, hash, missingBefore ?? null, marks ? JSON.stringify(marks) : null],
    );
  }
}
