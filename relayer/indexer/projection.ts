import type { ChainEvent } from "../../sdk/chains/transactions.ts";
import type { Sql } from "../database/database.ts";

export interface IndexedEvent extends ChainEvent {
  /** Rises in chain order within a network. An event that is undone and stored again gets a new one. */
  id: number;
  /** The id that it first had, if a rebuild has stored it again with nothing changed before it. */
  firstId?: number | null;
  network: string;
  /** The block's number, or the slot. */
  block: number;
  /** Of its transaction. */
  hash: string;
  /** Its place among the events of its transaction, from 0. */
  index: number;
  /** Unix seconds. */
  time: number;
}

/**
 * Tables derived from events. Each call runs inside the transaction that stores the events and moves the cursor, and
 * gets the events of every module. They are in the `events` table during both `apply` and `undo`.
 */
export interface Projection {
  /** Oldest first; never empty. */
  apply(sql: Sql, network: string, events: IndexedEvent[]): Promise<void>;
  /** Newest first; never empty. A long rewind comes in several calls. */
  undo(sql: Sql, network: string, events: IndexedEvent[]): Promise<void>;
  clear(sql: Sql, network: string): Promise<void>;
}
