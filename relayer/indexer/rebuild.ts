// A node may lack history, and not say so. So an index is never emptied to be read again: a draft is read beside it,
// and takes its place only if it holds every stored event that is still on the chain.
import type { Manifest } from "../../sdk/deployment/manifest.ts";
import { failure, type ProofrailError } from "../../sdk/errors.ts";
import type { Database, Sql } from "../database/database.ts";
import { publishingLast } from "../feed/log.ts";
import { originOf, sharedModules } from "./origin.ts";
import { replaceAll, replaceDifferences } from "./replace.ts";
import type { Cursor, FoundEvent, Reading, Source, SourceOptions } from "./source.ts";
import { type Step, step } from "./step.ts";
import { type Adoption, IndexStore, type Stored } from "./store.ts";

interface Parts {
  database: Database;
  manifest: Manifest;
  store: IndexStore;
  openSource(options: Omit<SourceOptions, "signal">): Source;
}

interface Draft {
  store: IndexStore;
  source: Source;
  /** It holds the blocks after this one. */
  after: number;
}

/** Another relayer may keep the index ahead of any draft. What it stored in this last stretch of time is read again. */
const RECENT_MS = 60_000;
/** How often a draft reads on because an index in use has got ahead of it, before it has those events undone. */
const MAX_LAPS = 20;

/** Without the event's `index`, which counts those of other modules too. */
const keyOf = ({ block, hash, module }: FoundEvent): string => `${block} ${hash} ${module}`;
const refusal = (lack: string): ProofrailError =>
  failure(
    "index_unavailable",
    `the index was left as it is, since ${lack}; rebuild it from a node that has the history`,
  );

export class Rebuild {
  isDone = false;
  /** A refusal that trying again would not change. */
  verdict: ProofrailError | undefined;
  readonly #parts: Parts;
  readonly #adoption: Adoption | undefined;
  /** Knows the hashes of the index in use. */
  readonly #judge: Source;
  /** Keys of stored events that the chain has left behind. */
  readonly #undone = new Set<string>();
  /** Of the index in use, when this began. */
  #origin: string | undefined;
  #draft: Draft | undefined;
  /** The block that the draft must reach: the index's own, not long ago. */
  #goal = { block: 0, at: 0 };
  #laps = 0;

  /** @param adoption Without one, it reads everything afresh. */
  constructor(parts: Parts, adoption?: Adoption) {
    const { manifest, store } = parts;
    this.#parts = parts;
    this.#adoption = adoption;
    this.#origin = adoption?.origin;
    this.#judge = parts.openSource({ startBlock: manifest.startBlock, knownBlock: (it) => store.knownBlock(it) });
  }

  /** Reads one more stretch into the draft, and at the node's head puts that in place. A refusal may be tried again. */
  async step(): Promise<Step> {
    const { database, store } = this.#parts;
    const stored = await store.stored();
    if (this.#isOvertaken(stored)) {
      const [position, unused] = [await store.position(), this.#draft?.store];
      if (unused) await database.transaction((sql) => unused.stored(sql, "for update").then(() => unused.clear(sql)));
      this.isDone = true;
      return { head: stored.block, position, hasMore: true };
    }
    if (Date.now() - this.#goal.at > RECENT_MS) this.#goal = { block: stored.block, at: Date.now() };
    this.#draft ??= await this.#openDraft();
    const draft = this.#draft;
    const done = await step(draft.store, { read: (cursor) => this.#read(draft, stored, cursor) });
    if (done.hasMore) return done;
    // The index's own steps first take it past a reorg that reaches below the draft.
    if (this.#adoption?.isInUse && (await this.#isCutOff(draft, stored))) return done;

    const { block } = done.position;
    await this.#expect([], stored, block, this.#goal.block, `the node has reached only block ${block}`);
    const lacking = await database.transaction((sql) => this.#swap(sql, draft));
    if (!lacking) return { ...done, hasMore: true };
    this.isDone = lacking.length === 0;
    // Another relayer has stored them meanwhile, so their blocks are read again.
    const first = await this.#firstOnChain(lacking);
    if (first)
      await draft.store.withLock(async (sql, cursor) => {
        if (first.block <= cursor.block) await draft.store.rewind(sql, cursor, first.block - 1);
      });
    return { ...done, hasMore: true };
  }

  /** Whether another relayer has taken the index over meanwhile, and left nothing to do. */
  #isOvertaken({ origin }: Stored): boolean {
    this.#origin ??= origin;
    return origin !== this.#origin && (this.#adoption !== undefined || origin !== originOf(this.#parts.manifest));
  }

  async #isCutOff({ after }: Draft, { block }: Stored): Promise<boolean> {
    return after >= this.#parts.manifest.startBlock && (block < after || (await this.#judge.isUndone(after)));
  }

  async #openDraft(): Promise<Draft> {
    const { database, manifest, openSource } = this.#parts;
    const kept = this.#adoption?.keptUpTo;
    const after = kept === undefined || (await this.#judge.isUndone(kept)) ? manifest.startBlock - 1 : kept;
    // No network's own name has a space. Relayers that adopt an index share its draft, and go on with it after a restart.
    const own = {
      ...manifest,
      name: `${manifest.name} ${this.#adoption ? "adoption" : "reindex"}`,
      startBlock: after + 1,
    };
    const store = new IndexStore(database, own, []);
    await database.transaction(async (sql) => {
      const { origin } = await store.stored(sql, "for update");
      if (!this.#adoption || origin !== originOf(own)) await store.clear(sql);
    });
    const source = openSource({ startBlock: after + 1, knownBlock: (it) => store.knownBlock(it), skipsAtOnce: true });
    return { store, source, after };
  }

  async #read({ source }: Draft, stored: Stored, cursor: Cursor): Promise<Reading> {
    const reading = await source.read(cursor);
    if (!reading.batch) return reading;
    const { events, missingBefore = 0, cursor: next } = reading.batch;
    if (missingBefore > (stored.missingBefore ?? 0)) {
      this.verdict = refusal(`the node has pruned its history before block ${missingBefore}`);
      throw this.verdict;
    }
    await this.#expect(events, stored, cursor.block, next.block);
    return reading;
  }

  /** Throws unless `found` has each event that is stored for these blocks, and is still on the chain. */
  async #expect(found: FoundEvent[], stored: Stored, after: number, through: number, lack?: string): Promise<void> {
    const { database, store } = this.#parts;
    for await (const page of store.events.pages(database, after, through)) {
      const first = await this.#firstOnChain(this.#lacking(page, found, stored));
      if (first) throw refusal(lack ?? `the node does not show the events of ${first.hash}`);
    }
  }

  /** Changes nothing if the draft lacks stored events, and gives some of those; or gives nothing, if it is behind. */
  async #swap(sql: Sql, draft: Draft): Promise<FoundEvent[] | undefined> {
    const { manifest, store } = this.#parts;
    const stored = await store.stored(sql, "for update");
    if (this.#isOvertaken(stored)) return [];
    const { block } = await draft.store.position(sql, "for update");
    const isBehind = this.#adoption?.isInUse && (await store.events.endOfPage(sql, block, stored.block)) !== undefined;
    if (isBehind && this.#laps++ < MAX_LAPS) return undefined;
    for await (const page of store.events.pages(sql, draft.after, Math.max(block, this.#goal.block))) {
      const [first, last] = [page[0], page.at(-1)] as [FoundEvent, FoundEvent];
      const lacking = this.#lacking(page, await draft.store.events.between(sql, first.block - 1, last.block), stored);
      if (lacking.length > 0) return lacking;
    }
    const replace = this.#adoption?.isInUse ? replaceDifferences : replaceAll;
    const replacement = { manifest, store, stored, draft: draft.store, after: draft.after, through: block };
    await publishingLast(sql, () => replace(sql, replacement));
    return [];
  }

  #lacking(page: FoundEvent[], found: FoundEvent[], { origin }: Stored): FoundEvent[] {
    const modules = sharedModules(this.#parts.manifest, origin);
    const spare = new Map<string, number>();
    for (const key of found.map(keyOf)) spare.set(key, (spare.get(key) ?? 0) + 1);
    return page.filter((event) => {
      const key = keyOf(event);
      const left = spare.get(key) ?? 0;
      spare.set(key, left - 1);
      return left <= 0 && modules.includes(event.module) && !this.#undone.has(key);
    });
  }

  async #firstOnChain(events: FoundEvent[]): Promise<FoundEvent | undefined> {
    for (const event of events) {
      if (!this.#undone.has(keyOf(event)) && !(await this.#judge.isUndone(event.block, event.hash))) return event;
      this.#undone.add(keyOf(event));
    }
    return undefined;
  }
}
