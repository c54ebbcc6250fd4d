import { InvalidArgumentError, Option } from "commander";
import type { Config } from "../relayer/settings/core.ts";

export const LOCAL_RELAYER = "http://127.0.0.1:3000";
export const RELAYER_URL = [
  "--url <url>",
  "the relayer; an API key for it goes in PROOFRAIL_API_KEY",
  LOCAL_RELAYER,
] as const;

export interface RelayerOptions {
  config?: string;
  port?: number;
}

export function portOption(flags: string, description: string): Option {
  return new Option(flags, description).argParser((text) => {
    if (/^\d{1,5}$/.test(text) && Number(text) <= 65_535) return Number(text);
    throw new InvalidArgumentError("Expected a port from 0 to 65535.");
  });
}

/** Several choices, separated by commas or given one by one. */
export function listOption(flags: string, description: string, choices: readonly string[]): Option {
  const option = new Option(flags, `${description}: ${choices.join(", ")}`);
  return option.argParser((text, earlier: string[] = []) => {
    const given = text.split(",").map((it) => it.trim());
    if (!given.every((it) => choices.includes(it)))
      throw new InvalidArgumentError(`Expected some of ${choices.join(", ")}.`);
    return [...new Set([...(earlier === option.defaultValue ? [] : earlier), ...given])];
  });
}

/** A flag wins over the environment, and that over the file. */
export async function loadRelayerConfig({ config: path, port }: RelayerOptions): Promise<Config> {
  const { loadConfig } = await import("../relayer/config.ts");
  const config = loadConfig(path);
  return { ...config, port: port ?? config.port };
}
