import type { z } from "zod";
import { failure, quote } from "../errors.ts";
import { parsedBy } from "../parsing/schema.ts";

export const DEFAULT_LIMIT = 50;
export const MAX_LIMIT = 500;

export const limitField: z.ZodDefault<z.ZodType<number, number | string>> = parsedBy<number, number | string>(
  (value) => {
    const limit = typeof value !== "object" && /^\d{1,4}$/.test(`${value}`) ? Number(value) : 0;
    if (limit >= 1 && limit <= MAX_LIMIT) return limit;
    throw failure("invalid_limit", `expected a whole number from 1 to ${MAX_LIMIT}, got ${quote(value)}`);
  },
  { type: "integer", minimum: 1, maximum: MAX_LIMIT, description: `Items in a page; by default, ${DEFAULT_LIMIT}` },
).default(DEFAULT_LIMIT);

/** @param pattern Of the cursors that this list gives out. */
export function cursorField(pattern: RegExp): z.ZodOptional<z.ZodType<string, string>> {
  return parsedBy<string, string>(
    (value) => {
      if (typeof value === "string" && pattern.test(value)) return value;
      throw failure("invalid_cursor", `expected a nextCursor of this list, got ${quote(value)}`);
    },
    { type: "string", description: "The `nextCursor` of the page before" },
  ).optional();
}

/** A page of a list that a chain gives out by position. */
export async function countedPage<Item>(
  { cursor = "0", limit }: { cursor?: string; limit: number },
  fetch: (start: number, count: number) => Promise<Item[]>,
): Promise<{ items: Item[]; nextCursor: string | null }> {
  const start = Number(cursor);
  // One more than a page shows whether there is another.
  return pageOf(await fetch(start, limit + 1), limit, () => `${start + limit}`);
}

/** @param rows One more than `limit` if there is another page. */
export function pageOf<Row>(
  rows: Row[],
  limit: number,
  cursorOf: (row: Row) => string,
): { items: Row[]; nextCursor: string | null } {
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return { items: rows.slice(0, limit), nextCursor: last === undefined ? null : cursorOf(last) };
}
