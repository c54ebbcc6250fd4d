import { type Command, Option } from "commander";
import { z } from "zod";
import { readJsonFile } from "../host/files.ts";
import { routeName } from "../sdk/app/names.ts";
import { RelayerClient } from "../sdk/client/relayer-client.ts";
import { toHex } from "../sdk/crypto/bytes.ts";
import { within } from "../sdk/errors.ts";
import { FILE_TYPE } from "../sdk/groth16/fields.ts";
import { gnarkWitness } from "../sdk/groth16/formats/gnark.ts";
import { openSource } from "../sdk/groth16/formats/source.ts";
import { parseJson } from "../sdk/parsing/json.ts";
import { camelCase, kebabCase, snakeCase } from "../sdk/parsing/spelling.ts";
import { readProofFile } from "./proof-files.ts";
import { RELAYER_URL } from "./relayer-options.ts";

export interface NetworkOptions extends Record<string, unknown> {
  network: string;
  url: string;
  json?: boolean;
}

/** An API key comes only from the environment: a flag would show in the list of processes. */
export function relayerAt({ url }: { url: string }): RelayerClient {
  return new RelayerClient(url, { token: process.env.PROOFRAIL_API_KEY?.trim() || undefined });
}

/**
 * Gives a command a flag for each field of an action or read, and returns what reads them back.
 * A field that is an object or a list takes a JSON file's path, or the JSON itself. A key, a proof or
 * public inputs take any tool's file.
 */
export function addFieldOptions(
  command: Command,
  shape: z.ZodRawShape,
): (options: NetworkOptions) => Record<string, unknown> {
  command.requiredOption("--network <name>", "such as evm-local or solana-local").option(...RELAYER_URL);
  const { properties = {}, required = [] } = z.toJSONSchema(z.object(shape), { io: "input" });
  const fields = Object.entries(properties as Record<string, { type?: unknown; description?: string }>).map(
    ([name, { type, description }]) => {
      const read =
        `${type}` === `${FILE_TYPE}` ? readAnyFormat : type === "object" || type === "array" ? readJson : undefined;
      // One that is required must be able to say false.
      const argument = type === "boolean" && !required.includes(name) ? "" : ` <${read ? "file" : "value"}>`;
      const option = new Option(`--${freeFlag(command, name)}${argument}`, description);
      command.addOption(option.makeOptionMandatory(required.includes(name)));
      return { name, read, key: option.attributeName() };
    },
  );
  return (options) => {
    const given = fields.filter(({ key }) => options[key] !== undefined);
    return Object.fromEntries(
      given.map(({ name, read, key }) => [name, read ? read(name, options[key] as string) : options[key]]),
    );
  };
}

/** An app's field may have the name of one of the command's own flags, or one that Commander reads as a negation. */
function freeFlag(command: Command, field: string): string {
  const taken = ["help", ...command.options.map((option) => option.attributeName())];
  const isTaken = (key: string): boolean => taken.includes(key) || key in Object.prototype;
  const plain = routeName(field);
  let flag = plain.startsWith("no-") ? `field-${plain}` : plain;
  while (isTaken(camelCase(flag))) flag = `field-${flag}`;
  return flag;
}

/** A flag's value, which is JSON or the path of a JSON file. */
export function readJson(name: string, text: string): unknown {
  return /^\s*[[{]/.test(text)
    ? within(`--${kebabCase(name)}`, () => parseJson(text))
    : readJsonFile(text, (json) => json);
}

/** The relayer recognises the format. This only brings the file into a form that JSON can carry. */
function readAnyFormat(name: string, text: string): unknown {
  const isInline = /^\s*([[{]|0x[\da-f]+\s*$)/i.test(text);
  const { bytes, json } = isInline
    ? within(`--${kebabCase(name)}`, () => openSource(text))
    : readProofFile(text, openSource);
  if (!bytes) return json;
  // A whole gnark witness has secret values after the public ones, and those stay on this machine.
  return gnarkWitness(bytes)[0]?.values ?? toHex(bytes);
}

/** The flags that a command cannot do without, with stand-in values. */
export function exampleOf({ options }: Command): string {
  const standIn = (name: string): string => (name === "network" ? "evm-local" : snakeCase(name).toUpperCase());
  return options.flatMap((it) => (it.mandatory ? `${it.long} ${standIn(it.name())}` : [])).join(" ");
}
