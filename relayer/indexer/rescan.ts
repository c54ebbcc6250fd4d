import type { Cursor, FoundEvent, Source } from "./source.ts";

/** Reads a range of blocks again, and gives its first event that is not stored. */
export async function findMissed(
  source: Source,
  { from, to }: { from: number; to: number },
  notStored: (events: FoundEvent[]) => Promise<FoundEvent[]>,
): Promise<FoundEvent | undefined> {
  for (let cursor: Cursor = { block: from - 1, hash: null }; cursor.block < to; ) {
    const { batch } = await source.read(cursor);
    // A fork, or a node that is behind: the indexer's own steps see to both.
    if (!batch) return undefined;
    const [missed] = await notStored(batch.events.filter(({ block }) => block <= to));
    if (missed) return missed;
    cursor = batch.cursor;
  }
  return undefined;
}
