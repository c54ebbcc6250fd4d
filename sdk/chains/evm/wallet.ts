import { Wallet as EthersWallet, JsonRpcProvider, type JsonRpcSigner, type Signer } from "ethers";
import { failure } from "../../errors.ts";
import type { Wallet } from "../chain.ts";
import type { PreparedEvm, PreparedTransaction } from "../transactions.ts";
import { askWallet } from "../wallet-refusal.ts";
import { nextNonce } from "./nonce.ts";
import { inquire, sendCall, takesCalls, traceCall } from "./wallet-calls.ts";

/** @param signer Connected to a provider. A browser's, from `BrowserProvider.getSigner`, sends for itself. */
export function evmWallet(signer: Signer & { address: string }): Wallet {
  const wallet: Wallet = {
    address: signer.address,
    sign: async (prepared) =>
      signer.signTransaction(await signer.populateTransaction({ ...callOf(prepared), nonce: await nextNonce(signer) })),
    signMessage: (text) => signer.signMessage(text),
    signTypedData: ({ domain, types, message }) => signer.signTypedData(domain, types, message),
  };
  // Not `instanceof`: the caller's ethers may be another copy.
  return "sendUncheckedTransaction" in signer ? remoteWallet(wallet, signer as JsonRpcSigner) : wallet;
}

function remoteWallet(wallet: Wallet, signer: JsonRpcSigner): Wallet {
  const { provider, address } = signer;
  const smartOn = new Map<number, boolean>();
  async function isSmartAccount(): Promise<boolean> {
    const chainId = Number(await provider.send("eth_chainId", []));
    // One that does not answer is asked as an ordinary wallet, this once.
    const isSmart = smartOn.get(chainId) ?? (await takesCalls(provider, address, chainId).catch(() => undefined));
    if (isSmart !== undefined) smartOn.set(chainId, isSmart);
    return isSmart ?? false;
  }
  function askOn<T>(chainId: number, ask: () => Promise<T>): Promise<T> {
    return askWallet(async () => {
      const current = Number(await provider.send("eth_chainId", []));
      if (current === chainId) return ask();
      throw failure("wrong_network", `the wallet is on chain ${current}; switch it to chain ${chainId}`);
    });
  }
  return {
    ...wallet,
    async send(prepared, isSmart) {
      const call = callOf(prepared);
      return askOn(call.chainId, async () =>
        (isSmart ?? (await isSmartAccount()))
          ? sendCall(provider, address, call)
          : signer.sendUncheckedTransaction(call),
      );
    },
    async trace(id, isSmart) {
      const told = (isSmart ?? (await isSmartAccount())) ? await traceCall(provider, id) : undefined;
      if (told) return told;
      type Sent = { hash: string; from?: string; nonce: string };
      const sent = await inquire<Sent | null>(provider, "eth_getTransactionByHash", id);
      if (!sent) return undefined;
      // A smart account's wallet may name its bundler's transaction.
      const isOwn = sent.from?.toLowerCase() === address.toLowerCase();
      return { hash: sent.hash, nonce: isOwn ? Number(sent.nonce) : undefined };
    },
    isSmartAccount: () => askWallet(isSmartAccount),
    signMessage: (text) => askWallet(() => signer.signMessage(text)),
    signTypedData: ({ domain, types, message }) =>
      askOn(domain.chainId, () => signer.signTypedData(domain, types, message)),
  };
}

/** Only these fields, so that nothing else in a relayer's answer, such as a fee, reaches the signer. */
function callOf(prepared: PreparedTransaction): Omit<PreparedEvm, "summary"> {
  if (!("to" in prepared)) throw failure("wrong_network", "an EVM wallet cannot sign a Solana transaction");
  const { to, data, value, chainId, gasLimit } = prepared;
  return { to, data, value, chainId, gasLimit };
}

export function evmProvider(rpcUrl: string, chainId: string): JsonRpcProvider {
  // ethers' cache would hand out one nonce twice on a chain that mines at once.
  const options = { staticNetwork: true, cacheTimeout: -1, batchMaxCount: 1 };
  return new JsonRpcProvider(rpcUrl, BigInt(chainId), options);
}

export function evmSigner(privateKey: string, rpcUrl: string, chainId: string): EthersWallet {
  const provider = evmProvider(rpcUrl, chainId);
  try {
    return new EthersWallet(privateKey.trim(), provider);
  } catch {
    throw failure("invalid_config", "expected an EVM private key: 64 hex digits");
  }
}
