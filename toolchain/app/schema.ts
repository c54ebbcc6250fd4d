// The shape of proofrail.app.json.
import { z } from "zod";
import { appSchema } from "../../sdk/app/description.ts";
import { readEvmAddress } from "../../sdk/chains/evm/address.ts";
import { readSolanaAddress } from "../../sdk/chains/solana/address.ts";
import { failure, quote } from "../../sdk/errors.ts";
import { checkFormatVersion } from "../../sdk/parsing/format-version.ts";
import { isRecord } from "../../sdk/parsing/json.ts";
import { integerField, parsedBy, parseFields } from "../../sdk/parsing/schema.ts";

const APP_FILE_VERSION = 1;

/** With either slash, so that one file serves on every system. */
const path = z
  .string()
  .trim()
  .min(1, "expected a path")
  .transform((text) => text.replaceAll("\\", "/"));
const height = integerField("A block or a slot", 0, Number.MAX_SAFE_INTEGER);
const args = z.array(z.unknown(), "expected a list, in the order of the constructor's parameters");
const accounts = z.record(z.string(), z.string());
const trimmed = (value: unknown): unknown => (typeof value === "string" ? value.trim() : value);

const evmSchema = z.object({
  artifact: path.optional(),
  address: parsedBy((value) => readEvmAddress(trimmed(value)), {}).optional(),
  startBlock: height.optional(),
  libraries: z.record(z.string(), path).optional(),
  contracts: z.record(z.string(), z.object({ artifact: path, args: args.optional() })).optional(),
  args: args.optional(),
});
export type EvmSection = z.infer<typeof evmSchema>;

const callSchema = z.object({
  instruction: z.string(),
  args: z.record(z.string(), z.unknown(), "expected an object, with the instruction's arguments by name").default({}),
  accounts: accounts.default({}),
});
export type Call = z.infer<typeof callSchema>;

const solanaSchema = z.object({
  idl: path,
  program: path.optional(),
  keypair: path.optional(),
  address: parsedBy((value) => readSolanaAddress(trimmed(value)), {}).optional(),
  startSlot: height.optional(),
  accounts: accounts.optional(),
  initialize: z.array(callSchema).optional(),
});
export type SolanaSection = z.infer<typeof solanaSchema>;

const fileSchema = z.object({
  $schema: z.string().optional(),
  formatVersion: z.literal(APP_FILE_VERSION, `is required, and is ${APP_FILE_VERSION}`),
  name: z.string(),
  circuits: z.record(z.string(), path).optional(),
  evm: evmSchema.optional(),
  solana: solanaSchema.optional(),
  sponsor: appSchema.shape.sponsor,
  trees: appSchema.shape.trees,
  page: path.optional(),
  /** The sources from which `proofrail build` makes the files above. */
  build: z
    .object({
      circuits: z.record(z.string(), path).optional(),
      contracts: z.array(path).optional(),
      program: path.optional(),
    })
    .optional(),
});
export type AppFile = z.infer<typeof fileSchema>;

export function parseAppFile(json: unknown): AppFile {
  if (!isRecord(json)) throw failure("invalid_config", `expected an app file, a JSON object, and got ${quote(json)}`);
  checkFormatVersion(json, "the app file", APP_FILE_VERSION);
  return parseFields(fileSchema, conform(fileSchema, json, []), "invalid_config");
}

/**
 * Refuses a field that the schema lacks, at any depth: a manifest's schemas would drop it. Takes a lone item for a list
 * of one, and a whole number for a decimal.
 */
function conform(schema: z.core.$ZodType, value: unknown, at: (string | number)[]): unknown {
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault) return conform(schema.unwrap(), value, at);
  if (schema instanceof z.ZodString) return isWhole(value) && schema.format === "regex" ? `${value}` : value;
  if (schema instanceof z.ZodArray) {
    const { element } = schema as z.ZodArray;
    const isLone = element instanceof z.ZodString || element === path ? typeof value === "string" : isRecord(value);
    const items = isLone && !(element instanceof z.ZodUnknown) ? [value] : value;
    return Array.isArray(items) ? items.map((item, i) => conform(element, item, [...at, i])) : value;
  }
  if (!isRecord(value) || !(schema instanceof z.ZodObject || schema instanceof z.ZodRecord)) return value;
  const schemaOf = (key: string): z.core.$ZodType => {
    if (schema instanceof z.ZodRecord) return schema.valueType;
    if (Object.hasOwn(schema.shape, key)) return schema.shape[key];
    const known = Object.keys(schema.shape).filter((name) => name !== "$schema");
    const cause = `unknown field ${quote(key)}; the fields are ${known.join(", ")}`;
    throw failure("invalid_config", at.length > 0 ? `${at.join(".")}: ${cause}` : cause);
  };
  return Object.fromEntries(Object.entries(value).map(([key, it]) => [key, conform(schemaOf(key), it, [...at, key])]));
}

function isWhole(value: unknown): boolean {
  return typeof value === "bigint" || Number.isSafeInteger(value);
}
