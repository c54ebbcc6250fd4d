// Finds a page of events in `event_terms`, in a time that depends on the page and not on how many events there are.
import type { Sql } from "../database/database.ts";
import { EVENT_COLUMNS } from "../indexer/event-log.ts";
import type { IndexedEvent } from "../indexer/projection.ts";
import type { EventType } from "./catalogue.ts";
import { type EventFilter, fieldsOf } from "./filter.ts";

/** Index look-ups for one page of a filter with several fields. Two common values may never occur together. */
const MAX_LOOK_UPS = 4000;
const MIN_STEPS = 4;
/** Whoever calls an app may choose how large its events are. A page ends with the one that takes it past this. */
const PAGE_BYTES = 2 ** 20;

export interface Candidate extends IndexedEvent {
  /** The search gave up after this one, with more to look at. */
  isPause: boolean;
}

export interface Search {
  network: string;
  filter: EventFilter;
  types: EventType[];
  after: Pick<IndexedEvent, "id" | "block">;
  count: number;
}

const IN_ORDER = `
  picked as (select id as event, false as is_pause from events
    where network = $3 and (block, id) > ($4::bigint, $1::bigint) order by block, id limit $2)`;

const WITH_ANY_TERM = `
  picked as (select distinct event, false as is_pause from unnest($3::text[]) as spelt, lateral
      (select event from event_terms where term = event_term(spelt) and event > $1 order by event limit $2) as listed
    order by event limit $2)`;

/**
 * Each step finds, for each field, its next event. If those differ, no event before the highest can match, and every
 * field skips ahead to it. So a rare value sets the pace, whichever field has it.
 */
const WITH_EACH_FIELD = `
  wanted as materialized (
    select field, own.term from unnest($3::text[], $4::int[]) as it (spelt, field), lateral
      (select term from event_terms where term = event_term(spelt) and event > $1 order by event limit 1) as own),
  walk (lowest, highest, steps_left, found) as (
    select $1::bigint, -1::bigint, greatest(${MIN_STEPS}, ${MAX_LOOK_UPS} / greatest(count(*), 1))::int, 0 from wanted
    union all
    select next.lowest, next.highest, steps_left - 1, found + (next.lowest = next.highest)::int from walk, lateral (
      select min(event) as lowest, max(event) as highest, count(event) as fields from (
        select min((select event from event_terms where term = wanted.term
          and event >= greatest(walk.lowest + 1, walk.highest) order by event limit 1)) as event
        from wanted group by field) as firsts) as next
    where next.fields = $5 and steps_left > 0 and found < $2),
  picked as (select lowest as event, steps_left = 0 as is_pause from walk where lowest = highest or steps_left = 0)`;

/** It measures one event at a time, so that those past the limit are never read. */
const WITHIN_PAGE = `
  queue as materialized (select array_agg(event order by event) as ids from picked),
  taken (place, event, bytes) as (
    select 0, -1::bigint, 0::bigint
    union all
    select place + 1, ids[place + 1],
      bytes + coalesce((select octet_length(fields::text) from events where id = ids[place + 1]), 0)
    from taken, queue where place < cardinality(ids) and bytes < ${PAGE_BYTES}),
  page as (select event, is_pause or (bytes >= ${PAGE_BYTES} and place < cardinality(ids)) as is_pause
    from picked join taken using (event), queue)`;

/** As migration 020 has it in a term: its JSON text, with the escapes defused. */
function defused(text: string): string {
  return JSON.stringify(text).slice(1, -1).replaceAll("\\\\", "%5c").replaceAll('\\"', "%22").replaceAll("\\", "%");
}

function planOf({ network, filter, types, after }: Search): [text: string, ...params: unknown[]] {
  if (Object.keys(filter).length === 0) return [IN_ORDER, network, after.block];
  const heads = types.map(({ module, name }) => `${network} ${module} ${name}`);
  const byField = fieldsOf(filter).map(([path, values]) =>
    heads.flatMap((head) => values.map((value) => `${head}.${defused(path)}=${defused(value)}`)),
  );
  if (byField.length <= 1) return [WITH_ANY_TERM, byField[0] ?? heads];
  const [terms, fields] = [byField.flat(), byField.flatMap((it, field) => it.map(() => field))];
  return [WITH_EACH_FIELD, terms, fields, byField.length];
}

/**
 * Oldest first. A term is a hash, so the caller checks each event against the filter. The event `after` comes first if
 * it is still stored: only then do the others follow on from it.
 */
export function candidates(sql: Sql, search: Search): Promise<Candidate[]> {
  const [plan, ...params] = planOf(search);
  return sql.query(
    `with recursive ${plan}, ${WITHIN_PAGE}
     select stored.*, is_pause as "isPause" from (table page union all select $1::bigint, false) as it,
       lateral (select ${EVENT_COLUMNS} from events where id = it.event limit 1) as stored order by id`,
    [search.after.id, search.count, ...params],
  );
}
