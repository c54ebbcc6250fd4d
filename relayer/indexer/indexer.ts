import { setTimeout as sleep } from "node:timers/promises";
import type { Chain } from "../../sdk/chains/chain.ts";
import { connect } from "../../sdk/chains/connect.ts";
import type { Manifest } from "../../sdk/deployment/manifest.ts";
import { failure, placed } from "../../sdk/errors.ts";
import type { Database, Sql } from "../database/database.ts";
import type { Nodes } from "../failover.ts";
import type { NodeWatch } from "../node-watch.ts";
import { Poller } from "../poller.ts";
import type { Resources } from "../resources.ts";
import { amongNodes } from "./among-nodes.ts";
import { Backfill } from "./backfill.ts";
import { type IndexHealth, IndexMonitor } from "./monitor.ts";
import { openSource } from "./open-source.ts";
import { differsInApps, sharedModules } from "./origin.ts";
import { Pace, TICK_MS } from "./pace.ts";
import type { Projection } from "./projection.ts";
import { Rebuild } from "./rebuild.ts";
import { findMissed } from "./rescan.ts";
import type { Cursor, Source, SourceOptions } from "./source.ts";
import { step } from "./step.ts";
import { type Adoption, IndexStore } from "./store.ts";

/** Whoever waits for a rebuild gives up after this many failed steps in a row. */
const MAX_FAILURES = 6;
/** For the step that an idle index takes by itself. */
const LEISURE_MS = 60_000;

interface Followed {
  chain: Chain;
  manifest: Manifest;
  node: NodeWatch;
  nodes: Nodes;
  stallSeconds?: number;
}

/** Follows one network, and stores each event of each deployed module exactly once. */
export class Indexer {
  readonly #chain: Chain;
  readonly #manifest: Manifest;
  readonly #nodes: Nodes;
  readonly #node: NodeWatch;
  readonly #projections: Projection[];
  readonly #database: Database;
  readonly #store: IndexStore;
  readonly #monitor: IndexMonitor;
  readonly #poller: Poller;
  readonly #log: Resources["log"];
  /** None, where the operator has set `pollMs`. */
  readonly #pace: Pace | undefined;
  /** Of an index that was read under another manifest, until it is this one's. */
  #adopting: Rebuild | undefined;
  /** One that was asked for. It takes the place of the usual steps, and of an adoption. */
  #rebuilding: Rebuild | undefined;
  #backfill: Backfill | undefined;

  constructor({ chain, manifest, node, nodes, stallSeconds }: Followed, context: Resources, projections: Projection[]) {
    const { pollMs } = context.config.indexer;
    this.#chain = chain;
    this.#manifest = manifest;
    this.#nodes = nodes;
    this.#node = node;
    this.#projections = projections;
    this.#database = context.database;
    this.#log = context.log;
    this.#store = new IndexStore(context.database, manifest, projections);
    this.#monitor = new IndexMonitor(manifest.name, context.log, context.registry, stallSeconds);
    this.#poller = new Poller(pollMs ?? TICK_MS);
    this.#pace = pollMs === undefined ? new Pace(manifest.name, node, context.database, context.log) : undefined;
  }

  async start(): Promise<void> {
    const adoption = await this.#store.open();
    if (adoption && differsInApps(this.#manifest, adoption.origin)) await this.#beginBackfill(adoption);
    else if (adoption) await this.#adopt(adoption);
    const source = this.#openSource({ isSparing: () => this.isIdle });
    this.#poller.start(
      async () => {
        if (this.#monitor.failures === 0 && this.#pace && !(await this.#pace.isDue())) return false;
        const rebuild = this.#rebuilding ?? this.#adopting;
        if (this.#backfill?.isDone) this.#backfill = undefined;
        const done = (await (rebuild ?? this.#backfill)?.step()) ?? (await step(this.#store, source));
        if (rebuild?.isDone) this.#adopting = undefined;
        if (this.#rebuilding?.isDone) this.#rebuilding = undefined;
        if (rebuild && !rebuild.isDone) this.#monitor.drafted(done.position.block);
        else this.#monitor.stepped(done);
        this.#pace?.stepped(done.hasMore);
        return done.hasMore;
      },
      (error) => this.#monitor.failed(error),
    );
  }

  /** Whether no transaction has been through any relayer lately, so that the node is asked as little as will do. */
  get isIdle(): boolean {
    return this.#pace?.isIdle ?? false;
  }

  async stop(): Promise<void> {
    await Promise.all([this.#backfill?.stop(), this.#poller.stop()]);
  }

  health(head?: number): IndexHealth {
    return this.#monitor.health(head);
  }

  /** While apps are filled in, that of the other modules. */
  async cursor(): Promise<Cursor> {
    if (this.#adopting) return { block: this.#manifest.startBlock - 1, hash: null };
    const { block, hash } = await this.#store.position(this.#database, "", true);
    return { block, hash };
  }

  /** Reads the chain now, and says whether the cursor reached `block` in time. */
  catchUp(block: number, timeoutMs: number): Promise<boolean> {
    return this.#until(async () => (await this.cursor()).block >= block, timeoutMs);
  }

  /** The same for work that nobody waits for: an idle index takes its next step when it would have. */
  async catchUpAtLeisure(block: number, timeoutMs: number): Promise<boolean> {
    const deadline = Date.now() + LEISURE_MS;
    while (this.isIdle && Date.now() < deadline && !this.#poller.signal.aborted && (await this.cursor()).block < block)
      await sleep(TICK_MS / 2);
    return this.catchUp(block, timeoutMs);
  }

  /** The same for a transaction with events. The cursor would not do: it may still be on a branch that lost. */
  async catchUpWith(hash: string, block: number, timeoutMs: number): Promise<boolean> {
    // It throws if no relayer keeps this index, which no wait would mend.
    await this.cursor();
    const isHeld = (): Promise<boolean> => this.#store.events.holds(this.#database, hash, block);
    if (await isHeld()) return true;
    this.#pace?.attend();
    return this.#until(isHeld, timeoutMs);
  }

  /** A transaction in which no relayer indexes this network. `work` must not call the indexer's other methods. */
  withLock<T>(work: (sql: Sql, cursor: Cursor) => Promise<T>): Promise<T> {
    return this.#store.withLock((sql, { block, hash }) => work(sql, { block, hash }), true);
  }

  /**
   * Reads the chain again up to the cursor, and gives how many events had been missed. If none, nothing changes.
   * Otherwise the events after the first are undone, and stored again in order, before this resolves.
   */
  async rescan(fromBlock = 0, toBlock = Number.POSITIVE_INFINITY): Promise<number> {
    const [{ block: end }, { events }] = [await this.cursor(), this.#store];
    const range = { from: Math.max(fromBlock, this.#manifest.startBlock), to: Math.min(toBlock, end) };
    const rest = this.#backfill?.isDone === false ? this.#backfill.rest : undefined;
    const missed = await findMissed(this.#openSource({}, rest), range, (found) =>
      events.notStored(this.#database, found),
    );
    if (!missed) return 0;
    const before = await this.#store.withLock(async (sql, cursor) => {
      const count = await events.count(sql, end);
      // Another relayer may have found it too.
      if (missed.block <= cursor.block && (await events.notStored(sql, [missed])).length > 0)
        this.#monitor.rewound({ cause: "missed", undone: await this.#store.rewind(sql, cursor, missed.block - 1) });
      return count;
    }, rest !== undefined);
    return Math.max(0, (await this.#reach(end)) - before);
  }

  /** Reads this network's tables again, up to the node's head. Without the history, it changes nothing. */
  async rebuild(): Promise<{ block: number; events: number; missingBefore: number | null }> {
    // It throws if a relayer with another manifest has taken the index over.
    await this.cursor();
    const rebuild = this.#newRebuild();
    [this.#rebuilding, this.#monitor.failures] = [rebuild, 0];
    try {
      while (!(await this.#until(async () => this.#rebuilding !== rebuild, 100))) {
        if (rebuild.verdict) throw placed(this.#manifest.name, rebuild.verdict);
        this.#giveUpIfFailing();
      }
    } finally {
      if (this.#rebuilding === rebuild) this.#rebuilding = undefined;
    }
    const { block, missingBefore } = await this.#store.position();
    return { block, events: await this.#store.events.count(this.#database, block), missingBefore };
  }

  /** At once, if no event would be lost. Otherwise the steps see to it, so that no node holds up the start. */
  async #adopt(adoption: Adoption): Promise<void> {
    const [{ origin, keptUpTo }, { name, startBlock }, store] = [adoption, this.#manifest, this.#store];
    if (keptUpTo === undefined)
      this.#log.warn({ network: name }, "the chain or its contracts have changed; rebuilding the index");
    await this.#database.transaction(async (sql) => {
      const stored = await store.stored(sql, "for update");
      // Another relayer has been first.
      if (stored.origin !== origin) return;
      if (await store.events.hasAny(sql, keptUpTo ?? startBlock - 1, sharedModules(this.#manifest, origin)))
        this.#adopting = this.#newRebuild(adoption);
      else await store.adopt(sql, stored, keptUpTo);
    });
    if (this.#adopting) this.#monitor.drafted(keptUpTo ?? startBlock - 1);
  }

  #beginBackfill({ origin }: Adoption): Promise<void> {
    const parts = { database: this.#database, manifest: this.#manifest, projections: this.#projections };
    const openSource = (rest: Manifest): Source => this.#openSource({ isSparing: () => this.isIdle }, rest);
    const newRebuild = (adoption: Adoption): Rebuild => this.#newRebuild(adoption);
    this.#backfill = new Backfill({ ...parts, monitor: this.#monitor, openSource, newRebuild }, origin);
    return this.#backfill.start();
  }

  #newRebuild(adoption?: Adoption): Rebuild {
    const parts = { database: this.#database, manifest: this.#manifest, store: this.#store };
    return new Rebuild({ ...parts, openSource: (options) => this.#openSource(options) }, adoption);
  }

  #giveUpIfFailing(): void {
    if (!this.#poller.signal.aborted && this.#monitor.failures < MAX_FAILURES) return;
    throw failure("index_unavailable", `${this.#manifest.name}: ${this.health().reason ?? "the indexer has stopped"}`);
  }

  /** Waits for as long as the index moves, and gives the number of events up to `block`. */
  async #reach(block: number): Promise<number> {
    while (!(await this.catchUp(block, 1000))) {
      this.#giveUpIfFailing();
      // The chain itself has become shorter.
      if (this.health().lag === 0 && (await this.cursor()).block >= (await this.#chain.head())) break;
    }
    return this.#store.events.count(this.#database, block);
  }

  async #until(isDone: () => Promise<boolean>, timeoutMs: number): Promise<boolean> {
    const deadline = Date.now() + timeoutMs;
    for (let pause = 10; !(await isDone()); pause = Math.min(pause * 1.5, 250)) {
      if (Date.now() >= deadline || this.#poller.signal.aborted) return false;
      this.#pace?.hurry();
      this.#poller.hurry();
      await sleep(pause);
    }
    return true;
  }

  /** @param rest A manifest with fewer apps, to follow in place of the network's. */
  #openSource(options: Partial<SourceOptions> = {}, rest?: Manifest): Source {
    const chain = rest ? connect(rest, this.#node.rpc) : this.#chain;
    return amongNodes(this.#nodes, () =>
      openSource(chain, {
        startBlock: (rest ?? this.#manifest).startBlock,
        knownBlock: (atMost) => this.#store.knownBlock(atMost),
        signal: this.#poller.signal,
        ...options,
      }),
    );
  }
}
