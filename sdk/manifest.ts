import { z } from "zod";
import { checkFormatVersion } from "./format-version.ts";
import { parseFields } from "./schema.ts";

export const MANIFEST_VERSION = 1;

export const familySchema = z.enum(["evm", "solana"]);
export type Family = z.infer<typeof familySchema>;

export const tokenSchema = z.object({ symbol: z.string(), address: z.string(), decimals: z.int().min(0).max(255) });
export type Token = z.infer<typeof tokenSchema>;

/** What it takes to talk to a deployment, given a node. */
export const deploymentSchema = z.object({
  name: z.string().regex(/^[a-z\d][a-z\d-]{0,39}$/, "must be lower-case letters, digits and dashes"),
  family: familySchema,
  chainId: z.string().describe("The EVM chain id in decimal, or Solana's genesis hash"),
  contracts: z.record(z.string(), z.string()).describe("Each deployed module's contract or program"),
  tokens: z.array(tokenSchema),
});
export type Deployment = z.infer<typeof deploymentSchema>;

const manifestSchema = z.object({
  formatVersion: z.literal(MANIFEST_VERSION),
  ...deploymentSchema.shape,
  /** No event of the deployment is in an earlier block or slot. */
  startBlock: z.int().min(0),
  /** `folder` holds the proving key, and is relative to the manifest. */
  circuits: z.record(
    z.string(),
    z.object({ keyId: z.string(), setup: z.enum(["solo", "ceremony"]), folder: z.string() }),
  ),
});
export type Manifest = z.infer<typeof manifestSchema>;

export function readManifest(json: unknown): Manifest {
  checkFormatVersion(json, "the manifest", MANIFEST_VERSION);
  return parseFields(manifestSchema, json, "invalid_config");
}
