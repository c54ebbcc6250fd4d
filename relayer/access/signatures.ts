import { ed25519 } from "@noble/curves/ed25519.js";
import bs58 from "bs58";
import { hashMessage, Interface, recoverAddress } from "ethers";
import type { Chain } from "../../sdk/chains/chain.ts";
import type { EvmChain } from "../../sdk/chains/evm/chain.ts";
import { RpcError } from "../../sdk/chains/rpc.ts";

const erc1271 = new Interface(["function isValidSignature(bytes32, bytes) view returns (bytes4)"]);
const ERC1271_YES = "0x1626ba7e".padEnd(66, "0");
const ERC1271_GAS = "0xf4240";

/** Whether `address` signed this text. A signature is 0x-hex, or on Solana base58 or base64 too. */
export function hasSignedText(chain: Chain, address: string, text: string, signature: string): Promise<boolean> {
  return chain.match({
    evm: (evm) => onEvm(evm, address, hashMessage(text), signature),
    solana: async () =>
      [
        Buffer.from(signature.slice(2), "hex"),
        bs58.decodeUnsafe(signature.slice(0, 100)),
        Buffer.from(signature, "base64"),
      ].some(
        (bytes) =>
          bytes?.length === 64 && ed25519.verify(bytes, Buffer.from(text), bs58.decode(address), { zip215: false }),
      ),
  });
}

async function onEvm(chain: EvmChain, address: string, digest: string, signature: string): Promise<boolean> {
  if (!/^0x([\da-f]{2})*$/i.test(signature)) return false;
  try {
    if (recoverAddress(digest, signature) === address) return true;
  } catch {
    // It may still be a contract wallet's.
  }
  // A precompile has no code, and one of them echoes its input, which begins as a yes does.
  if ((await chain.rpc("eth_getCode", address, "latest")) === "0x") return false;
  const call = {
    to: address,
    gas: ERC1271_GAS,
    data: erc1271.encodeFunctionData("isValidSignature", [digest, signature]),
  };
  const answer = await chain.rpc<string>("eth_call", call, "latest").catch((error) => {
    if (!(error instanceof RpcError)) throw error;
    return "0x";
  });
  return answer.startsWith(ERC1271_YES);
}
