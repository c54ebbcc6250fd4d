// Puts a draft's events in the place of the stored ones, and keeps what readers know of those that are the same.
import type { Manifest } from "../../sdk/deployment/manifest.ts";
import type { Sql } from "../database/database.ts";
import { unpublished } from "../feed/log.ts";
import { feedProjection } from "../feed/projection.ts";
import { NEWEST } from "./answer.ts";
import type { EventLog } from "./event-log.ts";
import { sharedModules } from "./origin.ts";
import type { IndexedEvent } from "./projection.ts";
import type { IndexStore, Stored } from "./store.ts";

/** Both are locked. */
export interface Replacement {
  manifest: Manifest;
  store: IndexStore;
  stored: Stored;
  draft: IndexStore;
  /** The draft holds the blocks after this one, up to `through`. */
  after: number;
  through: number;
}

interface Comparison {
  /** The last block up to which both have the same events. */
  same: number;
  /** The same for the modules that both follow alike. */
  agreed: number;
  /** By the draft's id, for each event up to `agreed` that is stored already. */
  firstIds: Map<number, number>;
  /** The stored events up to there that the draft lacks. */
  gone: IndexedEvent[];
}

/** Derives every table afresh. Subscribers get a `reset`, and every event again. */
export async function replaceAll(sql: Sql, replacement: Replacement): Promise<void> {
  const { manifest, store, stored, draft, after } = replacement;
  const keptUpTo = after < manifest.startBlock ? undefined : after;
  const { firstIds } = await compare(sql, replacement);
  await store.adopt(sql, stored, keptUpTo);
  // A reorg may have taken the index back to before the draft begins. The usual steps then read on.
  if (keptUpTo !== undefined && stored.block < keptUpTo) return draft.clear(sql);
  for await (const page of draft.events.pages(sql, after, NEWEST))
    await store.events.append(sql, withFirstIds(page, firstIds));
  await store.takeOver(sql, draft, after);
}

/** Stores again only from the first difference on. Subscribers hear of the differences, and of nothing else. */
export async function replaceDifferences(sql: Sql, replacement: Replacement): Promise<void> {
  const { manifest, store, draft, after } = replacement;
  const [{ same, agreed, firstIds, gone }, network] = [await compare(sql, replacement), manifest.name];
  await store.events.undoAfter(sql, agreed);
  // The events of an app that is only no longer followed did happen.
  await feedProjection.undo(sql, network, gone.filter(({ module }) => manifest.contracts[module]).reverse());
  await unpublished(sql, () => store.events.undoAfter(sql, same));
  for await (const page of draft.events.pages(sql, same, agreed)) {
    await unpublished(sql, () => store.events.append(sql, withFirstIds(page, firstIds)));
    const news = page.filter(({ id }) => !firstIds.has(id)).map((event) => ({ ...event, network }));
    await feedProjection.apply(sql, network, news);
  }
  for await (const page of draft.events.pages(sql, agreed, NEWEST)) await store.events.append(sql, page);
  await store.takeOver(sql, draft, after);
}

function withFirstIds(page: IndexedEvent[], firstIds: Comparison["firstIds"]): IndexedEvent[] {
  return page.map((event) => ({ ...event, firstId: firstIds.get(event.id) }));
}

async function compare(sql: Sql, { manifest, store, stored, draft, after, through }: Replacement): Promise<Comparison> {
  const [shared, end] = [sharedModules(manifest, stored.origin), Math.min(stored.block, through)];
  const found: Comparison = { same: end, agreed: end, firstIds: new Map(), gone: [] };
  // The start may have moved past stored events.
  const from = after < manifest.startBlock ? -1 : after;
  for await (const pages of pagesOfBoth(sql, [store.events, draft.events], from, end)) {
    const [old, fresh] = pages.map((page) => keyed(page, shared)) as [Keyed, Keyed];
    const only = (own: Keyed, other: Keyed): IndexedEvent[] =>
      [...own].flatMap(([key, it]) => (other.has(key) ? [] : it));
    const gone = only(old, fresh);
    for (const { block, module } of [...gone, ...only(fresh, old)]) {
      found.same = Math.min(found.same, block - 1);
      if (shared.includes(module)) found.agreed = Math.min(found.agreed, block - 1);
    }
    for (const event of gone) if (event.block <= found.agreed) found.gone.push(event);
    for (const [key, { id, block }] of fresh) {
      const twin = old.get(key);
      if (twin && block <= found.agreed) found.firstIds.set(id, twin.firstId ?? twin.id);
    }
    if (found.agreed < end) break;
  }
  return found;
}

type Keyed = Map<string, IndexedEvent>;

/** A key has no `index`, which counts the events of other modules too. A shared module's has its place in the block. */
function keyed(page: IndexedEvent[], shared: string[]): Keyed {
  const counts = new Map<string, number>();
  return new Map(
    page.map((event) => {
      const { block, hash, module, name, fields } = event;
      const content = JSON.stringify([block, hash, module, name, fields]);
      const peers = shared.includes(module) ? `${block}` : content;
      counts.set(peers, (counts.get(peers) ?? 0) + 1);
      return [`${counts.get(peers)} ${content}`, event];
    }),
  );
}

/** The same blocks of each log. */
async function* pagesOfBoth(
  sql: Sql,
  logs: EventLog[],
  after: number,
  through: number,
): AsyncGenerator<IndexedEvent[][]> {
  for (let from = after; from < through; ) {
    let last = through;
    for (const log of logs) last = Math.min(last, (await log.endOfPage(sql, from, through)) ?? through);
    const pages = [];
    for (const log of logs) pages.push(await log.between(sql, from, last));
    yield pages;
    from = last;
  }
}
