// The relayer's answers that are not a module's or a transaction's.
import { z } from "zod";
import { deploymentSchema } from "./manifest.ts";
import { decimal } from "./schema.ts";

export function listOf<Item extends z.ZodType>(
  item: Item,
): z.ZodObject<{ items: z.ZodArray<Item>; nextCursor: z.ZodNullable<z.ZodString> }> {
  return z.object({ items: z.array(item), nextCursor: z.string().nullable() });
}

export const networkSchema = z.object({
  ...deploymentSchema.shape,
  rpcUrl: z.string().optional().describe("Only where the operator has made one public"),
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

export const verdictSchema = z.object({ valid: z.boolean(), keyId: z.string(), reason: z.string().optional() });
export type ProofVerdict = z.infer<typeof verdictSchema>;

export const signInSchema = z.object({ token: z.string(), address: z.string(), expiresAt: z.iso.datetime() });
export type SignIn = z.infer<typeof signInSchema>;
