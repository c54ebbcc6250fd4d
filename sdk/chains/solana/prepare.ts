import {
  ComputeBudgetProgram,
  PublicKey,
  type TransactionInstruction,
  TransactionMessage,
  VersionedTransaction,
} from "@solana/web3.js";
import { Buffer } from "buffer";
import { failure } from "../../errors.ts";
import type { PreparedSolana } from "../transactions.ts";
import type { SolanaChain, SolanaStep } from "./chain.ts";
import { explain } from "./explain.ts";
import { MAX_TRANSACTION_BYTES } from "./parse.ts";
import { CONFIRMED } from "./submit.ts";

export const MAX_COMPUTE_UNITS = 1_400_000;
export const LAMPORTS_PER_SIGNATURE = 5000n;

/** Left for what wallets add: a priority fee and a guard instruction, with its program. */
const WALLET_ROOM = { bytes: 132, computeUnits: 10_000 };

interface Simulation {
  err: unknown;
  logs: string[] | null;
  unitsConsumed: number;
}

/** How many more bytes these instructions may take in one prepared transaction. Negative if they do not fit. */
export function spareBytes(from: string, instructions: TransactionInstruction[]): number {
  try {
    const size = compile(from, instructions, MAX_COMPUTE_UNITS, PublicKey.default.toBase58()).length;
    return MAX_TRANSACTION_BYTES - WALLET_ROOM.bytes - size;
  } catch (error) {
    // web3.js serializes into a buffer of one packet, so it cannot measure more.
    if (error instanceof RangeError) return -1;
    throw error;
  }
}

export async function prepare(chain: SolanaChain, from: string, steps: SolanaStep[]): Promise<PreparedSolana[]> {
  if (steps.length === 0) return [];
  const budgets: number[] = [];
  for (const step of steps) {
    if (spareBytes(from, step.instructions) < 0)
      throw failure("too_large", `does not fit a transaction: ${step.summary}`);
    budgets.push(step.unsimulated?.computeUnits ?? (await simulate(chain, from, step.instructions)));
  }
  if (steps.length > 1) await checkFunds(chain, from, steps);

  // Asked for last, so that the signer gets all of its life.
  const latest = await chain.rpc<{ value: { blockhash: string; lastValidBlockHeight: number } }>(
    "getLatestBlockhash",
    CONFIRMED,
  );
  const { blockhash, lastValidBlockHeight } = latest.value;
  return steps.map(({ instructions, summary }, i) => {
    const units = Math.min(Math.ceil((budgets[i] as number) * 1.1) + WALLET_ROOM.computeUnits, MAX_COMPUTE_UNITS);
    return {
      transaction: compile(from, instructions, units, blockhash).toString("base64"),
      lastValidBlockHeight,
      summary,
    };
  });
}

/** What accounts of these sizes must hold, in all. */
export async function rentOf(chain: SolanaChain, sizes: number[]): Promise<bigint> {
  const rents = await Promise.all(
    sizes.map((size) => chain.rpc<number>("getMinimumBalanceForRentExemption", size, CONFIRMED)),
  );
  return rents.reduce((sum, lamports) => sum + BigInt(lamports), 0n);
}

function compile(from: string, body: TransactionInstruction[], units: number, recentBlockhash: string): Buffer {
  const instructions = [ComputeBudgetProgram.setComputeUnitLimit({ units }), ...body];
  const message = new TransactionMessage({ payerKey: new PublicKey(from), recentBlockhash, instructions });
  return Buffer.from(new VersionedTransaction(message.compileToV0Message()).serialize());
}

async function simulate(chain: SolanaChain, from: string, instructions: TransactionInstruction[]): Promise<number> {
  const transaction = compile(from, instructions, MAX_COMPUTE_UNITS, PublicKey.default.toBase58()).toString("base64");
  return (await simulateBytes(chain, transaction, true)).units;
}

/** Checks no signature. Throws the transaction's own error. */
export async function simulateBytes(
  chain: SolanaChain,
  transaction: string,
  replaceRecentBlockhash: boolean,
): Promise<{ units: number; slot: number }> {
  const options = { ...CONFIRMED, encoding: "base64", replaceRecentBlockhash };
  const { context, value } = await chain.rpc<{ context: { slot: number }; value: Simulation }>(
    "simulateTransaction",
    transaction,
    options,
  );
  if (value.err) throw explain(chain, value.err, value.logs);
  return { units: value.unitsConsumed, slot: context.slot };
}

/** So that no one pays for the first steps and then cannot afford the last. */
async function checkFunds(chain: SolanaChain, from: string, steps: SolanaStep[]): Promise<void> {
  // The payer must stay exempt from rent itself, as an account of size zero.
  const rent = await rentOf(chain, [0, ...steps.flatMap((step) => step.creates ?? [])]);
  const needed = rent + LAMPORTS_PER_SIGNATURE * BigInt(steps.length);
  const balance = await chain.balance(from);
  if (balance < needed) {
    const details = { balance: `${balance}`, needed: `${needed}` };
    throw failure("insufficient_funds", `${from} has ${balance} lamports, and this needs about ${needed}`, details);
  }
}
