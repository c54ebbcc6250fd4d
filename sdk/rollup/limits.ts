import type { Chain } from "../chains/chain.ts";
import { failure } from "../errors.ts";

/** Of circuits/rollup.circom, whose key a manifest names. */
export const PACKAGED_DEPTH = 20;

/** The circuit counts in 112 bits, and Solana's tokens in 64. */
export function checkCountable(chain: Chain, amount: bigint): void {
  const bits = chain.match({ evm: () => 112n, solana: () => 64n });
  if (amount >> bits) throw failure("amount_too_large", `an amount must be below 2^${bits} here`);
}
