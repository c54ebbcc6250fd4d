import type { Queue } from "./jobs/queue.ts";
import type { Networks } from "./network.ts";
import type { Resources } from "./resources.ts";
import type { Sealer } from "./secret/sealer.ts";

/** What the parts of a relayer share. */
export interface Context extends Resources {
  networks: Networks;
}

export interface RelayerContext extends Context {
  queue: Queue;
  sealer: Sealer;
  /** On PostgreSQL, it may not exist. */
  dataDir: string;
}
