import type { Logger } from "pino";
import type { Registry } from "prom-client";
import type { Database } from "./database/database.ts";
import type { Config } from "./settings/core.ts";

/** What a relayer has before it reaches any network. */
export interface Resources {
  config: Config;
  log: Logger;
  registry: Registry;
  database: Database;
}
