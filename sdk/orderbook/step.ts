import type { Chain } from "../chains/chain.ts";
import { stepsOf } from "../chains/steps.ts";
import { describeAmount } from "../tokens/resolve.ts";

export const { evmStep, solanaStep } = stepsOf("orderbook");

/** For a summary. It asks the token nothing. */
export function describeTokens({ deployment }: Chain, address: string, amount: bigint | string): string {
  const listed = deployment.tokens.find((it) => it.address === address);
  return describeAmount({ address, isNative: false, listed }, BigInt(amount));
}
