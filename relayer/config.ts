import { dirname } from "node:path";
import { z } from "zod";
import { readJsonFile } from "../host/files.ts";
import type { Environment } from "../host/setting-fields.ts";
import { within } from "../sdk/errors.ts";
import { parseFields } from "../sdk/parsing/schema.ts";
import { relayerModules, SCOPES } from "./modules.ts";
import { type Config, coreSettings, overridable } from "./settings/core.ts";

/** Each overrides one setting of the file. */
const OVERRIDES = {
  host: "PROOFRAIL_HOST",
  port: "PROOFRAIL_PORT",
  logLevel: "PROOFRAIL_LOG_LEVEL",
  databaseUrl: "DATABASE_URL",
  secret: "PROOFRAIL_SECRET",
} as const;

/** The file, if there is one, then the environment over it. Paths in the file are relative to it. */
export function loadConfig(path: string | undefined, environment: Environment = process.env): Config {
  const source = { folder: dirname(path ?? "."), environment };
  const shapes = Object.values(relayerModules).map(({ settings }) => settings?.(source));
  const schema: z.ZodType = z.strictObject(Object.assign(coreSettings(source, SCOPES), ...shapes));
  const read = (json: unknown): Config => parseFields(schema, json, "invalid_config") as Config;
  const config = path === undefined ? read({}) : readJsonFile(path, read);
  for (const [setting, variable] of Object.entries(OVERRIDES)) {
    const value = environment[variable]?.trim();
    const field: z.ZodType = overridable[setting as keyof typeof OVERRIDES];
    if (value)
      Object.assign(config, { [setting]: within(variable, () => parseFields(field, value, "invalid_config")) });
  }
  return config;
}
