import { useState } from "preact/hooks";
import { type Query, useQuery } from "./query.ts";

const PAGE_SIZE = 15;

export interface Paged<T> extends Query<{ items: T[] }> {
  previous?(): void;
  next?(): void;
}

/** One page at a time of one of the relayer's lists. */
export function usePaged<T>(
  read: (page: { cursor?: string; limit: number }) => Promise<{ items: T[]; nextCursor: string | null }>,
): Paged<T> {
  const [cursors, setCursors] = useState<string[]>([]);
  const cursor = cursors.at(-1);
  const query = useQuery(() => read({ cursor, limit: PAGE_SIZE }), [cursor]);
  const following = query.data?.nextCursor;
  return {
    ...query,
    previous: cursor ? () => setCursors(cursors.slice(0, -1)) : undefined,
    next: following ? () => setCursors([...cursors, following]) : undefined,
  };
}
