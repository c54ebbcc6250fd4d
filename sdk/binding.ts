import { PublicKey } from "@solana/web3.js";
import { keccak, toWords } from "./bytes.ts";
import type { Deployment } from "./manifest.ts";

const DOMAIN = new TextEncoder().encode("proofrail/account/v1");

/**
 * A public input that ties a proof to one account at one contract on one chain:
 * the top 248 bits of keccak256("proofrail/account/v1", chain, contract, account), the last three as 32 bytes each.
 */
export function accountBinding(
  { family, chainId }: Pick<Deployment, "family" | "chainId">,
  contract: string,
  account: string,
): bigint {
  const word = (text: string): Uint8Array =>
    family === "evm" ? toWords([BigInt(text)]) : new PublicKey(text).toBytes();
  return BigInt(keccak(DOMAIN, word(chainId), word(contract), word(account))) >> 8n;
}
