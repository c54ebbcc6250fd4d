import type { TransactionInstruction } from "@solana/web3.js";
import type { EvmChain, EvmStep } from "./evm/chain.ts";
import type { SolanaChain, SolanaStep } from "./solana/chain.ts";
import type { Values } from "./solana/idl-values.ts";

export interface StepBuilders {
  /** An action that is one call of the contract. */
  evmStep(chain: EvmChain, summary: string, name: string, ...args: unknown[]): EvmStep[];
  /** An action that is one instruction of the program, after any that prepare its accounts. */
  solanaStep(
    chain: SolanaChain,
    summary: string,
    instruction: [name: string, accounts: Record<string, string | undefined>, args?: Values],
    preparation?: { before?: TransactionInstruction[]; creates?: number[] },
  ): SolanaStep[];
}

export function stepsOf(module: string): StepBuilders {
  return {
    evmStep: (chain, summary, name, ...args) => [{ summary, ...chain.contract(module).call(name, ...args) }],
    solanaStep: (chain, summary, [name, accounts, args], { before = [], creates } = {}) => [
      { summary, creates, instructions: [...before, chain.program(module).instruction(name, accounts, args)] },
    ],
  };
}
