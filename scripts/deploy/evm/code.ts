import { keccak256 } from "ethers";
import type { EvmChain } from "../../../sdk/chains/evm/chain.ts";

/** The Keccak-256 of the code at an address, or nothing if it has none. */
export async function codeHashAt(chain: EvmChain, address: string): Promise<string | undefined> {
  const code = await chain.rpc<string>("eth_getCode", address, "latest");
  return code === "0x" ? undefined : keccak256(code);
}
