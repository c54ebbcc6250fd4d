// When a manifest differs from the index only in apps, the rest of the index goes on while their past is read.
import type { Manifest } from "../../sdk/deployment/manifest.ts";
import type { Database } from "../database/database.ts";
import { Poller } from "../poller.ts";
import type { IndexMonitor } from "./monitor.ts";
import { sharedModules, startOfApp, unreadModules, withoutChangedApps } from "./origin.ts";
import type { Projection } from "./projection.ts";
import type { Rebuild } from "./rebuild.ts";
import type { Source } from "./source.ts";
import { type Step, step } from "./step.ts";
import { type Adoption, IndexStore } from "./store.ts";

const PAUSE_MS = 1000;

interface Parts {
  database: Database;
  manifest: Manifest;
  projections: Projection[];
  monitor: IndexMonitor;
  openSource(manifest: Manifest): Source;
  newRebuild(adoption: Adoption): Rebuild;
}

export class Backfill {
  /** The manifest without the apps that are being read. */
  readonly rest: Manifest;
  isDone = false;
  readonly #parts: Parts;
  readonly #origins: { found: string; marked: string };
  readonly #store: IndexStore;
  readonly #source: Source;
  /** Its own, so that a node which lacks the past slows down nothing else. */
  readonly #poller = new Poller(PAUSE_MS);

  constructor(parts: Parts, found: string) {
    const { manifest, origin } = withoutChangedApps(parts.manifest, found);
    this.rest = manifest;
    this.#parts = parts;
    this.#origins = { found, marked: origin };
    this.#store = new IndexStore(parts.database, manifest, parts.projections, origin);
    this.#source = parts.openSource(manifest);
  }

  async start(): Promise<void> {
    const [{ database, manifest, monitor, newRebuild }, { found, marked }] = [this.#parts, this.#origins];
    const mark = "update index_cursors set origin = $3 where network = $1 and origin = $2";
    await database.query(mark, [manifest.name, found, marked]);
    const apps = unreadModules(manifest, marked);
    const firstBlocks = [
      ...apps.map((name) => startOfApp(manifest, name)),
      (await this.#store.events.firstBlockOfOthers(database, sharedModules(manifest, marked))) ?? [],
      (await this.#store.stored()).block + 1,
    ].flat();
    const keptUpTo = Math.max(Math.min(...firstBlocks), manifest.startBlock) - 1;
    const rebuild = newRebuild({ origin: marked, keptUpTo, isInUse: true });
    monitor.backfilling({ apps, block: keptUpTo });
    this.#poller.start(
      async () => {
        const { position, hasMore } = await rebuild.step();
        this.isDone = rebuild.isDone;
        monitor.backfilling(this.isDone ? undefined : { apps, block: position.block });
        if (this.isDone) void this.stop();
        return hasMore;
      },
      (error) => monitor.backfilling({ apps, error }),
    );
  }

  /** A step of the index in use, for the other modules. Nothing, once that index is no longer the one that was found. */
  step(): Promise<Step | undefined> {
    return step(this.#store, this.#source).catch(async (error) => {
      if ((await this.#store.stored()).origin === this.#origins.marked) throw error;
      return undefined;
    });
  }

  stop(): Promise<void> {
    return this.#poller.stop();
  }
}
