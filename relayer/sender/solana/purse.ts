// A program can spend all that a signer holds, and can act otherwise on chain than in a simulation. So an app's
// program never gets a fee key's signature. Its payer is a purse: a new key, filled before the call and emptied after.
import { Keypair, PublicKey, SystemProgram, type TransactionInstruction } from "@solana/web3.js";
import type { SolanaChain, SolanaStep } from "../../../sdk/chains/solana/chain.ts";
import { explain } from "../../../sdk/chains/solana/explain.ts";
import { rentOf, simulateBalance } from "../../../sdk/chains/solana/prepare.ts";
import { failure } from "../../../sdk/errors.ts";

/** It signs second, after the fee key. */
const PURSE_INDEX = 1;

export interface PaidStep {
  step: SolanaStep;
  /** Must sign too. */
  purse?: Keypair;
}

type SimulationError = { InstructionError?: [number, unknown]; InsufficientFundsForRent?: { account_index: number } };

/** What a purse starts with: even after the most that may be taken, it must be exempt from rent to be simulated. */
export async function purseLamports(chain: SolanaChain, maxLamports: bigint): Promise<bigint> {
  return maxLamports + (await rentOf(chain, [0]));
}

/**
 * The last instruction takes back exactly what a simulation left, so a program that takes more on chain fails.
 * @param feeKeys The first pays. A signature holds for a whole transaction, so the call may name none of them.
 */
export async function withPurse(
  chain: SolanaChain,
  feeKeys: [string, ...string[]],
  maxLamports: bigint,
  build: (payer: string) => Promise<SolanaStep>,
): Promise<PaidStep> {
  const [purse, feeKey] = [Keypair.generate(), new PublicKey(feeKeys[0])];
  const step = await build(`${purse.publicKey}`);
  const accounts = step.instructions.flatMap(({ keys }) => keys);
  if (accounts.some(({ pubkey }) => feeKeys.includes(`${pubkey}`)))
    throw failure("invalid_request", "one of this call's accounts is a fee key of the relayer, which only pays");
  if (!accounts.some(({ isSigner }) => isSigner)) return { step };

  const move = (fromPubkey: PublicKey, toPubkey: PublicKey, lamports: bigint): TransactionInstruction =>
    SystemProgram.transfer({ fromPubkey, toPubkey, lamports });
  const filled = [move(feeKey, purse.publicKey, await purseLamports(chain, maxLamports)), ...step.instructions];
  const { err, logs, lamports } = await simulateBalance(chain, feeKeys[0], filled, `${purse.publicKey}`);
  const error = err ? explain(chain, err, logs) : undefined;
  if (error ? isOverdrawn(err as SimulationError, error.code) : lamports < (await rentOf(chain, [0])))
    throw failure(
      "too_large",
      `this takes more than ${maxLamports} lamports from its payer, the most that is sponsored`,
    );
  if (error) throw error;
  return { step: { ...step, instructions: [...filled, move(purse.publicKey, feeKey, lamports)] }, purse };
}

/** Whether it is the purse that has too little, and not the fee key. The first two instructions are a limit and the filling. */
function isOverdrawn({ InstructionError, InsufficientFundsForRent }: SimulationError, code: string): boolean {
  if (InsufficientFundsForRent) return InsufficientFundsForRent.account_index === PURSE_INDEX;
  return code === "insufficient_funds" && (InstructionError?.[0] ?? 0) > 1;
}
