import { z } from "zod";
import { appSchema } from "../app/description.ts";
import { checkFormatVersion } from "../parsing/format-version.ts";
import { parseFields } from "../parsing/schema.ts";

/** A reader of format 1 would drop `revisions` and `earlier`, and take an upgraded deployment for its own. */
export const MANIFEST_VERSION = 2;
const READABLE_VERSIONS = [1, MANIFEST_VERSION] as const;

export const familySchema = z.enum(["evm", "solana"]);
export type Family = z.infer<typeof familySchema>;

export const tokenSchema = z.object({ symbol: z.string(), address: z.string(), decimals: z.int().min(0).max(255) });
export type Token = z.infer<typeof tokenSchema>;

const circuitKeySchema = z.object({ keyId: z.string(), setup: z.enum(["solo", "ceremony", "imported"]) });

const contractsSchema = z.record(z.string(), z.string());
const revisionsSchema = z.record(z.string(), z.int().min(1));

/** EVM contracts that one upgrade put new ones beside. They still hold what was opened in them. */
const earlierSchema = z.object({
  contracts: contractsSchema,
  revisions: revisionsSchema,
  replacedAfter: z.int().optional().describe("The contracts that replaced them have no event up to this block"),
});

/** What it takes to talk to a deployment, given a node. */
export const deploymentSchema = z.object({
  name: z.string().regex(/^[a-z\d][a-z\d-]{0,39}$/, "must be lower-case letters, digits and dashes"),
  family: familySchema,
  chainId: z.string().describe("The EVM chain id in decimal, or Solana's genesis hash"),
  contracts: contractsSchema.describe("Each deployed module's contract or program"),
  revisions: revisionsSchema.optional().describe("The revision of each. One that is not listed is 1"),
  earlier: z.array(earlierSchema).optional().describe("The contracts that upgrades have replaced, newest first"),
  tokens: z.array(tokenSchema),
  circuits: z.record(z.string(), circuitKeySchema).optional().describe("The key of each module's circuit"),
  policies: z
    .record(z.string(), circuitKeySchema)
    .optional()
    .describe("By a policy's hash: its key, which the deployer has checked against it"),
  apps: z.record(z.string(), appSchema).optional().describe("By name: users' own contracts or programs, each a module"),
  isTestnet: z.boolean().optional().describe("The deployer's word that the chain holds nothing of value"),
});
export type Deployment = z.infer<typeof deploymentSchema>;

/** One contract or program. */
const codeSchema = z.object({
  address: z.string(),
  /** Keccak-256 of a contract's code, once it is on the chain; SHA-256 of a program's `size` bytes. */
  hash: z.string().optional(),
  /** Keccak-256 of a contract's creation data, and each transaction that was signed to make it at this address. */
  creation: z.string().optional(),
  transactions: z.array(z.string()).optional(),
  /** SHA-256 of an app's bytecode, before it is linked. */
  bytecode: z.string().optional(),
  /** It was there already, and an app names it by its address. */
  isForeign: z.literal(true).optional(),
  /** A block that was final before the first of them was signed. */
  createdAfter: z.int().optional(),
  size: z.int().min(0).optional(),
  /** A program's, written with its hash. The module is listed at it only once its key is there too. */
  revision: z.int().min(1).optional(),
  /** A program's upgrade authority. Null once it is given up. */
  authority: z.string().nullable().optional(),
  compilers: z.record(z.string(), z.string()).optional(),
  /** SHA-256 of the shipped binary in which the deployment's ids were written to make the program. */
  shipped: z.string().optional(),
  /** For a block explorer. `input` is solc's standard JSON, and is relative to the manifest. */
  source: z
    .object({ contract: z.string(), compiler: z.string(), input: z.string(), constructorArguments: z.string() })
    .optional(),
});
export type Code = z.infer<typeof codeSchema>;

/** An instruction that sets an app's program up. It is written before it is sent. */
const sentCallSchema = z.object({
  program: z.string(),
  /** As the app file had it, and what its placeholders stood for. */
  call: z.looseObject({ instruction: z.string() }),
  values: z.record(z.string(), z.string()),
  signature: z.string(),
  /** The program's accounts that it made; until it has landed, those that it may make. */
  accounts: z.array(z.string()),
  /** Until it has landed. It cannot be in `afterSlot` or before. */
  pending: z.object({ signed: z.string(), lastValidBlockHeight: z.int(), afterSlot: z.int() }).optional(),
});
export type SentCall = z.infer<typeof sentCallSchema>;

const appOriginSchema = z.object({
  /** The modules and apps that it names. */
  needs: z.array(z.string()),
  /** Of the program that its IDL was listed with. */
  hash: z.string().optional(),
  calls: z.array(sentCallSchema).optional(),
  /** None of its events is in an earlier block or slot. */
  startBlock: z.int().min(0).optional(),
  /** The addresses that it and its other contracts had before, newest first. */
  replaced: z.array(z.string()).optional(),
});
export type AppOrigin = z.infer<typeof appOriginSchema>;

const saltSchema = z.string().regex(/^[\da-f]{12}$/, "must be 12 hex digits");

/** What `proofrail deploy` needs to go on, and to check. An entry of `code` is written before its transaction is sent. */
const originSchema = z.object({
  deployer: z.string(),
  /** With the deployer, it fixes the Solana programs' ids. */
  salt: saltSchema,
  /** In its place, for each program whose first id a stranger blocked. */
  salts: z.record(z.string(), saltSchema).optional(),
  /** All that were asked for. Those that are ready are in `contracts`. */
  modules: z.array(z.string()).optional(),
  /** An app's libraries and other contracts are under `APP/NAME`. */
  code: z.record(z.string(), codeSchema),
  apps: z.record(z.string(), appOriginSchema).optional(),
  /** The same for each entry of the manifest's `earlier`. */
  earlier: z.array(z.record(z.string(), codeSchema)).optional(),
});
export type Origin = z.infer<typeof originSchema>;

const keptKeySchema = circuitKeySchema.extend({
  /** Holds the proving key, and is relative to the manifest. */
  folder: z.string(),
  /** Of its circuit; by default 1. */
  version: z.int().min(1).optional(),
});
export type KeptKey = z.infer<typeof keptKeySchema>;

const manifestSchema = z.object({
  formatVersion: z.literal(READABLE_VERSIONS),
  ...deploymentSchema.shape,
  /** No event of the deployment is in an earlier block or slot. */
  startBlock: z.int().min(0),
  circuits: z.record(z.string(), keptKeySchema),
  /** The keys that upgrades have replaced, newest first. */
  earlierCircuits: z.array(keptKeySchema.extend({ name: z.string() })).optional(),
  /** Solana: the revisions that upgrades have replaced, newest first, each with the last slot before its successor. */
  earlierPrograms: z
    .array(z.object({ module: z.string(), revision: z.int().min(1), replacedAfter: z.int() }))
    .optional(),
  origin: originSchema.optional(),
});
export type Manifest = z.infer<typeof manifestSchema>;

export function readManifest(json: unknown): Manifest {
  checkFormatVersion(json, "the manifest", ...READABLE_VERSIONS);
  return parseFields(manifestSchema, json, "invalid_config");
}
