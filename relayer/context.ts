import { destination, type Logger, pino } from "pino";
import { Registry } from "prom-client";
import type { Config } from "./config.ts";
import type { Database } from "./database/database.ts";
import type { Queue } from "./jobs/queue.ts";
import { type Networks, openNetworks } from "./network.ts";
import type { Sealer } from "./secret/sealer.ts";

/** What the parts of a relayer share. */
export interface Context {
  config: Config;
  log: Logger;
  registry: Registry;
  database: Database;
  networks: Networks;
}

export interface RelayerContext extends Context {
  queue: Queue;
  sealer: Sealer;
}

/** Reaches each network and, in the indexer's role, starts its indexer, which runs until `closeNetworks`. */
export async function openContext(config: Config, database: Database): Promise<Context> {
  const log = pino({ level: config.logLevel }, destination({ dest: 2, sync: true }));
  const shared = { config, log, registry: new Registry(), database };
  return { ...shared, networks: await openNetworks(shared) };
}
