import { type Command, Option } from "commander";
import { z } from "zod";
import { readJsonFile } from "../relayer/files.ts";
import { RelayerClient } from "../sdk/client.ts";
import { within } from "../sdk/errors.ts";
import { parseJson } from "../sdk/json.ts";
import { kebabCase, snakeCase } from "../sdk/spelling.ts";

export interface NetworkOptions extends Record<string, unknown> {
  network: string;
  url: string;
  json?: boolean;
}

/** An API key comes only from the environment: a flag would show in the list of processes. */
export function relayerAt({ url }: NetworkOptions): RelayerClient {
  return new RelayerClient(url, { token: process.env.PROOFRAIL_API_KEY?.trim() || undefined });
}

/**
 * Gives a command a flag for each field of an action or read, and returns what reads them back.
 * A field that is an object or a list takes a JSON file's path, or the JSON itself.
 */
export function addFieldOptions(
  command: Command,
  shape: z.ZodRawShape,
): (options: NetworkOptions) => Record<string, unknown> {
  command
    .requiredOption("--network <name>", "such as evm-local or solana-local")
    .option("--url <url>", "the relayer; an API key for it goes in PROOFRAIL_API_KEY", "http://127.0.0.1:3000");
  const { properties = {}, required = [] } = z.toJSONSchema(z.object(shape), { io: "input" });
  const fields = Object.entries(properties as Record<string, { type?: unknown; description?: string }>).map(
    ([name, { type, description }]) => {
      const isJson = type === "object" || type === "array";
      const option = new Option(`--${kebabCase(name)} <${isJson ? "file" : "value"}>`, description);
      command.addOption(option.makeOptionMandatory(required.includes(name)));
      return { name, isJson };
    },
  );
  return (options) => {
    const given = fields.filter(({ name }) => options[name] !== undefined);
    return Object.fromEntries(
      given.map(({ name, isJson }) => [name, isJson ? readJson(name, options[name] as string) : options[name]]),
    );
  };
}

function readJson(name: string, text: string): unknown {
  return /^\s*[[{]/.test(text)
    ? within(`--${kebabCase(name)}`, () => parseJson(text))
    : readJsonFile(text, (json) => json);
}

/** The flags that a command cannot do without, with stand-in values. */
export function exampleOf(shape: z.ZodRawShape): string {
  const { required = [] } = z.toJSONSchema(z.object(shape), { io: "input" });
  return [
    "--network evm-local",
    ...required.map((name) => `--${kebabCase(name)} ${snakeCase(name).toUpperCase()}`),
  ].join(" ");
}
