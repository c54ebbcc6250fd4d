import type { EvmChain } from "../chains/evm/chain.ts";
import { stepsOf } from "../chains/steps.ts";
import type { SignedCall } from "../relay/sponsorship.ts";

export const { evmStep, solanaStep } = stepsOf("vault");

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
