import type { Chain } from "../chains/chain.ts";
import { failure } from "../errors.ts";

/** Of circuits/rollup.circom, whose key a manifest names. */
export const PACKAGED_DEPTH = 20;

/** The most that the entries before one add to its delay, in seconds. */
export const MAX_EXTENSION = 7 * 86_400;

/** A deposit refuses a rollup whose entry fee is over this many times the usual. */
export const MAX_FEE_FACTOR = 20n;

/** In wei or lamports. It pays for a whole batch at 1.4 gwei a gas, or at 0.8 lamports a compute unit. */
export function usualEntryFee(chain: Chain): bigint {
  return chain.match({ evm: () => 500_000_000_000_000n, solana: () => 100_000n });
}

/** The circuit counts in 112 bits, and Solana's tokens in 64. */
export function checkCountable(chain: Chain, amount: bigint): void {
  const bits = chain.match({ evm: () => 112n, solana: () => 64n });
  if (amount >> bits) throw failure("amount_too_large", `an amount must be below 2^${bits} here`);
}
