import { z } from "zod";
import { eventSchema } from "../chains/transactions.ts";
import { toHex } from "../crypto/bytes.ts";
import { failure, ProofrailError, quote, within } from "../errors.ts";
import { parseFields } from "../parsing/schema.ts";
import { poll } from "../waiting/poll.ts";
import { listOf } from "./api.ts";
import { limitField } from "./paging.ts";

/** For an index that is filling in its past. */
const INDEX_WAIT_MS = 30_000;

const listedEventSchema = eventSchema.extend({
  hash: z.string().describe("Of its transaction"),
  index: z.int().describe("Its place among the indexed events of that transaction"),
  block: z.int().describe("The block's number, or the slot"),
  time: z.int().describe("Unix seconds"),
  cursor: z.string().describe("Lists the events after this one"),
});
export type ListedEvent = z.infer<typeof listedEventSchema>;

export const indexReach = {
  indexedTo: z.int().describe("The answer covers at least the blocks or slots up to this one"),
  missingBefore: z.int().nullable().describe("If set, the relayer's node had pruned the history before this"),
};

export const eventPageSchema = listOf(listedEventSchema).extend(indexReach);
export type EventPage = z.infer<typeof eventPageSchema>;

export type FieldValue = string | number | bigint | boolean | Uint8Array | null;

/** A list stands for any of its values. */
export interface EventQuery {
  module?: string | string[];
  name?: string | string[];
  fields?: Record<string, FieldValue | FieldValue[]>;
  cursor?: string | null;
  limit?: number | string;
  /** Short for an entry of `fields`. */
  [field: string]: unknown;
}

/** A request below `/v1/{network}/`. */
export type Get = <T>(path: string) => Promise<T>;

export function spell(name: string, value: unknown): string {
  if (value instanceof Uint8Array) return toHex(value);
  // A filter that is dropped would widen the answer unnoticed.
  if (value === undefined || (typeof value === "object" && value !== null))
    throw failure("invalid_request", `${name}: expected a value to look for, got ${quote(value)}`);
  if (Number.isInteger(value) && !Number.isSafeInteger(value))
    throw failure("invalid_number", `${name}: the number ${value} has lost precision; write it as a string`);
  return `${value}`;
}

/** Reads on until the page is full or the list has ended. */
export async function listEvents(get: Get, query: EventQuery): Promise<EventPage> {
  const { module, name, fields = {}, cursor, limit: _, ...short } = query;
  const limit = within("limit", () => parseFields(limitField, query.limit));
  const filter = [
    ...Object.entries({ module, name }).filter(([, value]) => value !== undefined),
    ...[short, fields].flatMap(Object.entries).map(([field, value]) => [`fields.${field}`, value] as const),
  ].flatMap(([key, values]) => {
    const all = [values].flat();
    if (all.length === 0) throw failure("invalid_request", `${key}: the list is empty`);
    return all.map((value) => [key, spell(key, value)]);
  });
  const items: ListedEvent[] = [];
  for (let from = cursor; ; ) {
    const paging = [["limit", `${limit - items.length}`], ...(from ? [["cursor", from]] : [])];
    const page = await whenIndexed(() => get<EventPage>(`events?${new URLSearchParams([...filter, ...paging])}`));
    items.push(...page.items);
    if (page.nextCursor === null || items.length >= limit) return { ...page, items };
    from = page.nextCursor;
  }
}

/** Asks again for as long as `ask` ends in one of these codes, and in the end throws its last error. */
export async function whenIndexed<T>(
  ask: () => Promise<T>,
  timeoutMs = INDEX_WAIT_MS,
  codes = ["index_unavailable"],
): Promise<T> {
  let last: unknown = failure("timeout", "there was no time to ask the relayer");
  const answer = await poll(timeoutMs, [], () =>
    ask().catch((error) => {
      if (!(error instanceof ProofrailError && codes.includes(error.code))) throw error;
      last = error;
      return undefined;
    }),
  );
  if (answer) return answer;
  throw last;
}
