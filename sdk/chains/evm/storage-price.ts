import { RpcError } from "../rpc.ts";
import type { EvmChain } from "./chain.ts";

/** Creates a contract of 1,000 zero bytes, which takes this much gas under Cancun's prices. */
const PROBE = { data: "0x6103e85ff3", gas: 253_000 };

/**
 * How many times Cancun's gas the chain takes for new state: about 7 under EIP-8037. It scales the bounds of what
 * cannot be simulated.
 */
export async function storagePrice(chain: EvmChain): Promise<bigint> {
  const gas = await chain.rpc<string>("eth_estimateGas", { data: PROBE.data }).catch((error) => {
    // A chain may let only some accounts create contracts.
    if (error instanceof RpcError) return "0";
    throw error;
  });
  return BigInt(Math.max(1, Math.ceil(Number(gas) / PROBE.gas - 0.1)));
}
