import { Wallet as EthersWallet, JsonRpcProvider, type Signer } from "ethers";
import { failure } from "../../errors.ts";
import type { Wallet } from "../chain.ts";

/** @param signer Connected to a provider, from which it takes its nonce and fees. */
export function evmWallet(signer: Signer & { address: string }): Wallet {
  return {
    address: signer.address,
    async sign(prepared) {
      if (!("to" in prepared)) throw failure("wrong_network", "an EVM wallet cannot sign a Solana transaction");
      return signer.signTransaction(await signer.populateTransaction(prepared));
    },
    signMessage: (text) => signer.signMessage(text),
    signTypedData: ({ domain, types, message }) => signer.signTypedData(domain, types, message),
  };
}

export function evmSigner(privateKey: string, rpcUrl: string, chainId: string): EthersWallet {
  // ethers' cache would hand out one nonce twice on a chain that mines at once.
  const options = { staticNetwork: true, cacheTimeout: -1, batchMaxCount: 1 };
  const provider = new JsonRpcProvider(rpcUrl, BigInt(chainId), options);
  try {
    return new EthersWallet(privateKey.trim(), provider);
  } catch {
    throw failure("invalid_config", "expected an EVM private key: 64 hex digits");
  }
}
