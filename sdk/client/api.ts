// The relayer's answers that are not a module's or a transaction's.
import { z } from "zod";
import { deploymentSchema } from "../deployment/manifest.ts";
import { decimal } from "../parsing/schema.ts";

export function listOf<Item extends z.ZodType>(
  item: Item,
): z.ZodObject<{ items: z.ZodArray<Item>; nextCursor: z.ZodNullable<z.ZodString> }> {
  return z.object({ items: z.array(item), nextCursor: z.string().nullable() });
}

export const networkSchema = z.object({
  ...deploymentSchema.shape,
  rpcUrl: z.string().optional().describe("Only where the operator has made one public"),
  explorerUrl: z.string().optional().describe("A block explorer, with pages at /tx/HASH and /address/ADDRESS"),
  faucet: z.boolean(),
  relay: z.boolean().describe("Whether the relayer sponsors actions here"),
});
export type NetworkInfo = z.infer<typeof networkSchema>;

export const faucetSchema = z.object({
  address: z.string(),
  amount: decimal.describe("Wei or lamports"),
  tokens: z.array(z.object({ token: z.string(), amount: decimal })),
  hashes: z.array(z.string()).describe("Its transactions, all confirmed"),
});
export type FaucetGrant = z.infer<typeof faucetSchema>;

export const verdictSchema = z.object({
  valid: z.boolean(),
  keyId: z.string(),
  reason: z.string().optional().describe("Why it is not valid"),
  note: z.string().optional().describe("What recording a valid one takes"),
});
export type ProofVerdict = z.infer<typeof verdictSchema>;

/** Clients sign no challenge without this line, so it cannot change. */
export function signInStatement(network: string): string {
  return `Sign in to the Proofrail relayer on ${network}. This moves no funds.`;
}

export const callerSchema = z.object({
  id: z.string().describe("`anonymous`, `key:ID` or `wallet:NETWORK:ADDRESS`: the name by which others share with it"),
  kind: z.enum(["anonymous", "key", "wallet"]),
  scopes: z.array(z.string()),
  namespaces: z.array(z.string()).describe("Those in which it alone may create policies"),
});
export type CallerInfo = z.infer<typeof callerSchema>;

export const signInSchema = z.object({ token: z.string(), address: z.string(), expiresAt: z.iso.datetime() });
export type SignIn = z.infer<typeof signInSchema>;

export const verifiersSchema = z.object({
  keyId: z.string(),
  inputCount: z.int(),
  files: z.array(z.object({ name: z.string(), base64: z.string() })),
});
export type GeneratedVerifiers = z.infer<typeof verifiersSchema>;
