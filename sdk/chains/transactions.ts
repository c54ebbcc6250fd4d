import { z } from "zod";
import { decimal } from "../parsing/schema.ts";

const summary = z.string().describe("One line for the person who signs");

export const preparedEvmSchema = z
  .object({ to: z.string(), data: z.string(), value: decimal, chainId: z.int(), gasLimit: decimal, summary })
  .describe("EVM: ethers' sendTransaction takes it as it is");

export const preparedSolanaSchema = z
  .object({ transaction: z.string(), lastValidBlockHeight: z.int(), summary })
  .describe("Solana: a v0 transaction in base64, which lacks only the signature of `from`");

export const preparedSchema = z.union([preparedEvmSchema, preparedSolanaSchema]);

export const errorSchema = z.object({ code: z.string(), message: z.string(), details: z.unknown().optional() });

/** Bytes are 0x-hex, and integers wider than 32 bits are decimal strings. */
const fields = z.record(z.string(), z.unknown());

export const eventSchema = z.object({ module: z.string(), name: z.string(), fields });

export const statusSchema = z.object({
  hash: z.string(),
  status: z.enum(["pending", "confirmed", "finalized", "failed"]),
  block: z.int().nullable().describe("The block's number, or the slot"),
  cost: z
    .object({
      units: z.int(),
      unit: z.enum(["gas", "compute units"]),
      fee: decimal.describe("Wei or lamports, without rent"),
    })
    .nullable(),
  events: z.array(eventSchema),
  error: errorSchema.nullable(),
});

export const callSchema = z.object({
  to: z.string().nullable().describe("The contract or program; null where a contract is created"),
  module: z.string().nullable().describe("null for what is not Proofrail's"),
  action: z.string().nullable().describe("null where the data could not be decoded; `fields.data` then has it"),
  fields,
  value: decimal.optional().describe("EVM: the wei sent along"),
  accounts: z.record(z.string(), z.string()).optional().describe("Solana: by name, or else by position"),
});

export const parsedSchema = z.object({
  from: z.string().nullable().describe("null for an EVM transaction that is not signed"),
  signed: z.boolean(),
  hash: z.string().nullable(),
  chainId: z.string().optional().describe("EVM: the chain that it is for"),
  calls: z.array(callSchema),
});

export type PreparedEvm = z.infer<typeof preparedEvmSchema>;
export type PreparedSolana = z.infer<typeof preparedSolanaSchema>;
export type PreparedTransaction = z.infer<typeof preparedSchema>;
export type ChainEvent = z.infer<typeof eventSchema>;
export type TransactionStatus = z.infer<typeof statusSchema>;
export type ParsedCall = z.infer<typeof callSchema>;
export type ParsedTransaction = z.infer<typeof parsedSchema>;

export function pending(hash: string): TransactionStatus {
  return { hash, status: "pending", block: null, cost: null, events: [], error: null };
}

/** Stand where an app's events cannot be read, so that nobody takes the index for whole. */
export const UNDECODED_EVENT = "UndecodedEvent";
export const LOGS_TRUNCATED = "LogsTruncated";

export function undecodedEvent(module: string, event: string): ChainEvent {
  return { module, name: UNDECODED_EVENT, fields: { event } };
}
