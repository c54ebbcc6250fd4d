// For the commands that open the database of `serve`.

import { existsSync } from "node:fs";
import type { Command } from "commander";
import type { Config } from "../relayer/settings/core.ts";
import { SERVE_CONFIG, SERVE_DATA_DIR } from "./commands/serve.ts";
import { loadRelayerConfig } from "./relayer-options.ts";

export interface StoredOptions {
  config?: string;
  dataDir: string;
  json?: boolean;
}

export function addStoredOptions(command: Command): Command {
  return command
    .option("--config <file>", `the settings of \`serve\` (default: ${SERVE_CONFIG}, if it is there)`)
    .option("--data-dir <dir>", "the relayer's data folder", SERVE_DATA_DIR);
}

export function serveConfigFile({ config }: StoredOptions): string | undefined {
  return config ?? (existsSync(SERVE_CONFIG) ? SERVE_CONFIG : undefined);
}

export function loadServeConfig(options: StoredOptions): Promise<Config> {
  return loadRelayerConfig({ config: serveConfigFile(options) });
}
