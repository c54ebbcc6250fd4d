import type { Source } from "./source.ts";
import type { IndexStore, Position } from "./store.ts";

export interface Step {
  head: number;
  position: Position;
  /** Whether to read on at once. */
  hasMore: boolean;
  stored?: number;
  rewind?: { cause: "reorg" | "missed"; undone: number };
}

/**
 * Reads the next stretch of the chain and stores it with the cursor, in one transaction. The node is asked outside
 * the lock, so what was read is dropped if another relayer has moved the cursor meanwhile.
 */
export async function step(store: IndexStore, source: Pick<Source, "read">): Promise<Step> {
  const done = await readOn(store, source);
  if (done.position.isFilling && !done.hasMore) await store.reachedHead(done.position.block);
  return done;
}

async function readOn(store: IndexStore, source: Pick<Source, "read">): Promise<Step> {
  const from = await store.position();
  const { head, batch, forkedAfter } = await source.read(from);
  if (!batch && forkedAfter === undefined) return { head, position: from, hasMore: false };

  const outcome = await store.withLock<Omit<Step, "head" | "position">>(async (sql, { block, hash }) => {
    if (block !== from.block || hash !== from.hash) return { hasMore: block < head };
    const rewind = async (cause: "reorg" | "missed", to: number): Promise<Pick<Step, "hasMore" | "rewind">> => ({
      hasMore: true,
      rewind: { cause, undone: await store.rewind(sql, from, to) },
    });
    if (!batch) return rewind("reorg", forkedAfter as number);
    const events = await store.events.notStored(sql, batch.events);
    // Projections get events in chain order, so those after a late one are undone, and read again with it.
    if (events[0] && events[0].block <= block) return rewind("missed", events[0].block - 1);
    await store.advance(sql, { ...batch, events });
    return { hasMore: batch.cursor.block < head, stored: events.length };
  });
  return { ...outcome, head, position: await store.position() };
}
