import type { TransactionInstruction } from "@solana/web3.js";
import type { EvmChain, EvmStep } from "../chains/evm/chain.ts";
import type { SolanaChain, SolanaStep } from "../chains/solana/chain.ts";
import type { Values } from "../chains/solana/idl-values.ts";
import type { SignedCall } from "../relay/sponsorship.ts";

/** An action that is one call of the contract. */
export function evmStep(chain: EvmChain, summary: string, name: string, ...args: unknown[]): EvmStep[] {
  return [{ summary, ...chain.contract("vault").call(name, ...args) }];
}

/** An action that is one instruction of the program, after any that prepare its accounts. */
export function solanaStep(
  chain: SolanaChain,
  summary: string,
  [name, accounts, args]: [name: string, accounts: Record<string, string | undefined>, args?: Values],
  { before = [], creates }: { before?: TransactionInstruction[]; creates?: number[] } = {},
): SolanaStep[] {
  return [{ summary, creates, instructions: [...before, chain.program("vault").instruction(name, accounts, args)] }];
}

/** A withdrawal or a transfer, through the contract's function of that name with `Signed` after it. */
export function signedCall(
  chain: EvmChain,
  primaryType: "Withdraw" | "WithdrawNative" | "Transfer",
  { owner, token, amount, to }: { owner: string; token: string; amount: bigint; to: string },
): SignedCall {
  const name = `${primaryType[0]?.toLowerCase()}${primaryType.slice(1)}Signed`;
  const args = primaryType === "WithdrawNative" ? [owner, amount, to] : [owner, token, amount, to];
  return {
    module: "vault",
    primaryType,
    fields: [
      ["owner", "address", owner],
      ["token", "address", token],
      ["amount", "uint256", `${amount}`],
      ["to", "address", to],
    ],
    call: (authorization) => chain.contract("vault").call(name, ...args, authorization),
  };
}
