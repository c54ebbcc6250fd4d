import type { TransactionInstruction } from "@solana/web3.js";
import type { EvmChain, EvmStep } from "../chains/evm/chain.ts";
import type { SolanaChain, SolanaStep } from "../chains/solana/chain.ts";
import type { Values } from "../chains/solana/idl-values.ts";

/** An action that is one call of the contract. */
export function evmStep(chain: EvmChain, summary: string, name: string, ...args: unknown[]): EvmStep[] {
  return [{ summary, ...chain.contract("vault").call(name, ...args) }];
}

/** An action that is one instruction of the program, after any that prepare its accounts. */
export function solanaStep(
  chain: SolanaChain,
  summary: string,
  [name, accounts, args]: [name: string, accounts: Record<string, string | undefined>, args?: Values],
  before: TransactionInstruction[] = [],
): SolanaStep[] {
  return [{ summary, instructions: [...before, chain.program("vault").instruction(name, accounts, args)] }];
}
