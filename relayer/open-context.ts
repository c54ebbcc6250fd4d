import { destination, pino } from "pino";
import { Registry } from "prom-client";
import type { Context } from "./context.ts";
import type { Database } from "./database/database.ts";
import { projections } from "./modules.ts";
import { openNetworks } from "./network.ts";
import type { Config } from "./settings/core.ts";

/** Reaches each network and, in the indexer's role, starts its indexer, which runs until `closeNetworks`. */
export async function openContext(config: Config, database: Database): Promise<Context> {
  const log = pino({ level: config.logLevel }, destination({ dest: 2, sync: true }));
  const resources = { config, log, registry: new Registry(), database };
  return { ...resources, networks: await openNetworks(resources, projections) };
}
