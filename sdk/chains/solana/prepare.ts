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
import { priceIn, priorityFee, userPrice } from "./priority.ts";
import { CONFIRMED } from "./submit.ts";

export const MAX_COMPUTE_UNITS = 1_400_000;
export const LAMPORTS_PER_SIGNATURE = 5000n;

/** Left for what wallets add: Phantom's four Lighthouse assertions, with their program. */
const WALLET_ROOM = { bytes: 160, computeUnits: 20_000 };
const PRICE_BYTES = 12;

type Blockhash = { blockhash: string; lastValidBlockHeight: number };

interface Simulation {
  err: unknown;
  logs: string[] | null;
  unitsConsumed: number;
}

/**
 * How many more bytes these instructions may take in one prepared transaction. Negative if they do not fit.
 * @param room By default, for a priority fee and a wallet's guards.
 */
export function spareBytes(
  from: string,
  instructions: TransactionInstruction[],
  room: number = PRICE_BYTES + WALLET_ROOM.bytes,
): number {
  try {
    const size = compile(from, instructions, MAX_COMPUTE_UNITS, PublicKey.default.toBase58()).length;
    return MAX_TRANSACTION_BYTES - room - size;
  } catch (error) {
    // web3.js serializes into a buffer of one packet, so it cannot measure more.
    if (error instanceof RangeError) return -1;
    throw error;
  }
}

/** Sets a priority fee from recent ones, unless the steps have their own. */
export async function prepare(chain: SolanaChain, from: string, steps: SolanaStep[]): Promise<PreparedSolana[]> {
  if (steps.length === 0) return [];
  const limits: number[] = [];
  for (const step of steps) {
    if (spareBytes(from, step.instructions, PRICE_BYTES) < 0)
      throw failure("too_large", `does not fit a transaction: ${step.summary}`);
    const units = step.unsimulated?.computeUnits ?? (await simulate(chain, from, step.instructions));
    limits.push(Math.min(Math.ceil(units * 1.1) + WALLET_ROOM.computeUnits, MAX_COMPUTE_UNITS));
  }
  const all = steps.flatMap(({ instructions }) => instructions);
  const price = all.some((it) => priceIn(it) !== undefined) ? 0n : await userPrice(chain, all);
  const pricing = price > 0n ? [ComputeBudgetProgram.setComputeUnitPrice({ microLamports: price })] : [];
  const fees = limits.reduce((sum, units) => sum + LAMPORTS_PER_SIGNATURE + priorityFee(units, price), 0n);
  if (steps.length > 1) await checkFunds(chain, from, steps, fees);

  // Asked for last, so that the signer gets all of its life.
  const { blockhash, lastValidBlockHeight } = await latestBlockhash(chain);
  const prepared = steps.map(({ instructions, summary }, i) => ({
    transaction: compile(from, [...pricing, ...instructions], limits[i] as number, blockhash).toString("base64"),
    lastValidBlockHeight,
    summary,
  }));
  // Only a simulation knows all that one transaction takes from its payer, and the first had no price.
  if (price > 0n && steps.length === 1 && !steps[0]?.unsimulated)
    await simulateBytes(chain, prepared[0]?.transaction as string, true);
  return prepared;
}

export async function latestBlockhash(chain: SolanaChain): Promise<Blockhash> {
  return (await chain.rpc<{ value: Blockhash }>("getLatestBlockhash", CONFIRMED)).value;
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

/** What an account would hold afterwards, or why they would fail. */
export async function simulateBalance(
  chain: SolanaChain,
  from: string,
  instructions: TransactionInstruction[],
  address: string,
): Promise<Pick<Simulation, "err" | "logs"> & { lamports: bigint }> {
  if (spareBytes(from, instructions, PRICE_BYTES) < 0)
    throw failure("too_large", "the call does not fit a transaction");
  const transaction = compile(from, instructions, MAX_COMPUTE_UNITS, PublicKey.default.toBase58()).toString("base64");
  const accounts = { addresses: [address], encoding: "base64" };
  const { value } = await chain.rpc<{ value: Simulation & { accounts?: ({ lamports: number } | null)[] | null } }>(
    "simulateTransaction",
    transaction,
    { ...CONFIRMED, encoding: "base64", replaceRecentBlockhash: true, accounts },
  );
  return { ...value, lamports: BigInt(value.accounts?.[0]?.lamports ?? 0) };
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
async function checkFunds(chain: SolanaChain, from: string, steps: SolanaStep[], fees: bigint): Promise<void> {
  // The payer must stay exempt from rent itself, as an account of size zero.
  const rent = await rentOf(chain, [0, ...steps.flatMap((step) => step.creates ?? [])]);
  const needed = rent + fees;
  const balance = await chain.balance(from);
  if (balance < needed) {
    const details = { balance: `${balance}`, needed: `${needed}` };
    throw failure("insufficient_funds", `${from} has ${balance} lamports, and this needs about ${needed}`, details);
  }
}
