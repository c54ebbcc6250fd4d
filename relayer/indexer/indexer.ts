import { setTimeout as sleep } from "node:timers/promises";
import type { Chain } from "../../sdk/chains/chain.ts";
import type { Manifest } from "../../sdk/deployment/manifest.ts";
import { failure } from "../../sdk/errors.ts";
import type { Database, Sql } from "../database/database.ts";
import { Poller } from "../poller.ts";
import type { Resources } from "../resources.ts";
import { type IndexHealth, IndexMonitor } from "./monitor.ts";
import { openSource } from "./open-source.ts";
import type { Projection } from "./projection.ts";
import { findMissed } from "./rescan.ts";
import type { Cursor, Source } from "./source.ts";
import { step } from "./step.ts";
import { IndexStore } from "./store.ts";

const POLL_MS = 2000;
/** Whoever waits for a rebuild gives up after this many failed steps in a row. */
const MAX_FAILURES = 5;

/** Follows one network, and stores each event of each deployed module exactly once. */
export class Indexer {
  readonly #chain: Chain;
  readonly #manifest: Manifest;
  readonly #database: Database;
  readonly #store: IndexStore;
  readonly #monitor: IndexMonitor;
  readonly #poller: Poller;
  readonly #log: Resources["log"];

  constructor(chain: Chain, manifest: Manifest, context: Resources, projections: Projection[]) {
    this.#chain = chain;
    this.#manifest = manifest;
    this.#database = context.database;
    this.#log = context.log;
    this.#store = new IndexStore(context.database, manifest, projections);
    this.#monitor = new IndexMonitor(manifest.name, context.log, context.registry);
    this.#poller = new Poller(context.config.indexer.pollMs ?? POLL_MS);
  }

  async start(): Promise<void> {
    if (await this.#store.open())
      this.#log.warn({ network: this.#manifest.name }, "the chain or its contracts have changed; rebuilding the index");
    const source = this.#openSource();
    this.#poller.start(
      async () => {
        const done = await step(this.#store, source);
        this.#monitor.stepped(done);
        return done.hasMore;
      },
      (error) => this.#monitor.failed(error),
    );
  }

  stop(): Promise<void> {
    return this.#poller.stop();
  }

  health(head?: number): IndexHealth {
    return this.#monitor.health(head);
  }

  async cursor(): Promise<Cursor> {
    const { block, hash } = await this.#store.position();
    return { block, hash };
  }

  /** Reads the chain now, and says whether the cursor reached `block` in time. */
  catchUp(block: number, timeoutMs: number): Promise<boolean> {
    return this.#until(async () => (await this.cursor()).block >= block, timeoutMs);
  }

  /** The same for a transaction with events. The cursor would not do: it may still be on a branch that lost. */
  async catchUpWith(hash: string, block: number, timeoutMs: number): Promise<boolean> {
    // It throws if no relayer keeps this index, which no wait would mend.
    await this.cursor();
    return this.#until(() => this.#store.events.holds(this.#database, hash, block), timeoutMs);
  }

  /** A transaction in which no relayer indexes this network. `work` must not call the indexer's other methods. */
  withLock<T>(work: (sql: Sql, cursor: Cursor) => Promise<T>): Promise<T> {
    return this.#store.withLock((sql, { block, hash }) => work(sql, { block, hash }));
  }

  /**
   * Reads the chain again up to the cursor, and gives how many events had been missed. If none, nothing changes.
   * Otherwise the events after the first are undone, and stored again in order, before this resolves.
   */
  async rescan(fromBlock = 0, toBlock = Number.POSITIVE_INFINITY): Promise<number> {
    const [{ block: end }, { events }] = [await this.cursor(), this.#store];
    const range = { from: Math.max(fromBlock, this.#manifest.startBlock), to: Math.min(toBlock, end) };
    const missed = await findMissed(this.#openSource(), range, (found) => events.notStored(this.#database, found));
    if (!missed) return 0;
    const before = await this.#store.withLock(async (sql, cursor) => {
      const count = await events.count(sql, end);
      // Another relayer may have found it too.
      if (missed.block <= cursor.block && (await events.notStored(sql, [missed])).length > 0)
        this.#monitor.rewound({ cause: "missed", undone: await this.#store.rewind(sql, cursor, missed.block - 1) });
      return count;
    });
    return Math.max(0, (await this.#reach(end)) - before);
  }

  /** Empties this network's tables, and fills them again up to the node's head. */
  async rebuild(): Promise<{ block: number; events: number }> {
    const block = await this.#chain.head();
    await this.#store.withLock((sql) => this.#store.clear(sql));
    return { block, events: await this.#reach(block) };
  }

  /** Waits for as long as the index moves, and gives the number of events up to `block`. */
  async #reach(block: number): Promise<number> {
    while (!(await this.catchUp(block, 1000))) {
      const { reason, lag } = this.health();
      if (this.#poller.signal.aborted || this.#monitor.failures >= MAX_FAILURES)
        throw failure("index_unavailable", `${this.#manifest.name}: ${reason ?? "the indexer has stopped"}`);
      // The chain itself has become shorter.
      if (lag === 0 && (await this.cursor()).block >= (await this.#chain.head())) break;
    }
    return this.#store.events.count(this.#database, block);
  }

  async #until(isDone: () => Promise<boolean>, timeoutMs: number): Promise<boolean> {
    const deadline = Date.now() + timeoutMs;
    for (let pause = 10; !(await isDone()); pause = Math.min(pause * 1.5, 250)) {
      if (Date.now() >= deadline || this.#poller.signal.aborted) return false;
      this.#poller.hurry();
      await sleep(pause);
    }
    return true;
  }

  #openSource(): Source {
    return openSource(this.#chain, {
      startBlock: this.#manifest.startBlock,
      knownBlock: (atMost) => this.#store.knownBlock(atMost),
      signal: this.#poller.signal,
    });
  }
}
