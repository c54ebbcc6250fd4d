import { z } from "zod";
import { decimal } from "../parsing/schema.ts";
import { KINDS, type Operation } from "./operation.ts";

export const termsSchema = z.object({
  rollupId: z.string(),
  operator: z.string(),
  token: z.string(),
  keyId: z.string().describe("Whoever can forge proofs under this key can take what is in the rollup"),
  lock: decimal,
  minDeposit: decimal,
  delay: z.int().describe("Seconds that the queue may fall behind before anyone can freeze the rollup"),
  depth: z.int(),
  batchSize: z.int(),
  isFrozen: z.boolean(),
});

export const rollupSchema = termsSchema.extend({
  root: decimal,
  sequence: z.int().describe("How many batches there have been"),
  accounts: z.int(),
  queueHead: z.int().describe("The entries from this up to `queueTail` wait"),
  queueTail: z.int(),
  held: decimal.describe("Balances, fees, waiting deposits and what can be claimed, together"),
  pooled: decimal.describe("The balances"),
  fees: decimal,
  isRetired: z.boolean().describe("It was opened before an upgrade, and only lets its owners out"),
});
export type Rollup = z.infer<typeof rollupSchema>;

export const memberSchema = z.object({
  owner: z.string(),
  account: z.int(),
  key: decimal.describe("Its newest, even if that still waits for a batch"),
  epoch: z.int().describe("How many exits and new keys it has queued"),
  claimable: decimal.describe("Withdrawn, and not yet claimed"),
  queued: decimal.describe("Deposits that wait for a batch"),
  isExiting: z.boolean(),
  isReplacingKey: z.boolean(),
  hasLeft: z.boolean(),
});
export type Member = z.infer<typeof memberSchema>;

export const listedOperationSchema = z.object({
  kind: z.enum(KINDS),
  account: z.int(),
  to: z.int(),
  amount: decimal,
  fee: decimal,
});

export type ListedOperation = z.infer<typeof listedOperationSchema>;

export function listed({ kind, account, to, amount, fee }: Operation | ListedOperation): ListedOperation {
  return { kind, account, to, amount: `${amount}`, fee: `${fee}` };
}

export const operationStatusSchema = listedOperationSchema.extend({
  nonce: z.int(),
  status: z
    .enum(["pending", "proved", "final", "dropped"])
    .describe("Final once its batch has the relayer's confirmations. Dropped once no batch can hold it"),
  sequence: z.int().nullable().describe("Of its batch, once that is on chain"),
  hash: z.string().nullable(),
});
export type OperationStatus = z.infer<typeof operationStatusSchema>;
