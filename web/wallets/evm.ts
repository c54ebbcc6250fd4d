// Wallets announce themselves by EIP-6963, and are spoken to by EIP-1193.
import { BrowserProvider, type Eip1193Provider, getAddress, JsonRpcSigner, toQuantity } from "ethers";
import { askWallet, evmWallet, type NetworkInfo } from "../../sdk/index.ts";
import { InputError } from "../text/advice.ts";
import { announce, type Connection } from "./connector.ts";

/** What MetaMask, and those that follow it, answer for a chain that they do not have. */
const UNKNOWN_CHAIN = 4902;

interface Provider extends Eip1193Provider {
  on(event: string, listener: (value: never) => void): void;
  removeListener(event: string, listener: (value: never) => void): void;
}

interface Announcement {
  info?: { name: string; icon: string; rdns: string };
  provider?: Provider;
}

export function discoverEvmWallets(): void {
  addEventListener("eip6963:announceProvider", (event) => {
    const { info, provider } = (event as CustomEvent<Announcement | null>).detail ?? {};
    if (!info || !provider) return;
    announce({
      id: `eip6963:${info.rdns}`,
      family: "evm",
      name: info.name,
      icon: info.icon,
      connect: (network, isSilent) => connect(provider, network, isSilent),
    });
  });
  dispatchEvent(new Event("eip6963:requestProvider"));
}

async function connect(provider: Provider, info: NetworkInfo, isSilent: boolean): Promise<Connection | undefined> {
  const ask = (method: string) => askWallet(() => provider.request({ method }));
  const isOurs = (chainId: string): boolean => BigInt(chainId) === BigInt(info.chainId);
  const [address]: string[] = await ask(isSilent ? "eth_accounts" : "eth_requestAccounts");
  if (!address) return undefined;
  if (!isOurs(await ask("eth_chainId"))) {
    if (isSilent) return undefined;
    await askWallet(() => switchChain(provider, info));
    if (!isOurs(await ask("eth_chainId")))
      throw new InputError(
        `Switch your wallet to ${info.name} (chain ${info.chainId}), adding it if need be, and connect again.`,
      );
  }
  return {
    wallet: evmWallet(new JsonRpcSigner(new BrowserProvider(provider), getAddress(address))),
    node: (method, ...params) => provider.request({ method, params }),
    watch(onEnded) {
      const listeners = Object.entries({
        accountsChanged: ([now]: string[]) => now?.toLowerCase() === address.toLowerCase() || onEnded("account"),
        chainChanged: (chainId: string) => isOurs(chainId) || onEnded("network"),
      });
      for (const [event, listener] of listeners) provider.on(event, listener);
      return () => {
        for (const [event, listener] of listeners) provider.removeListener(event, listener);
      };
    },
  };
}

async function switchChain(provider: Provider, { name, rpcUrl, ...info }: NetworkInfo): Promise<void> {
  const chainId = toQuantity(BigInt(info.chainId));
  const change = () => provider.request({ method: "wallet_switchEthereumChain", params: [{ chainId }] });
  try {
    await change();
  } catch (error) {
    if (Object(error).code !== UNKNOWN_CHAIN) throw error;
    if (!rpcUrl) return;
    const nativeCurrency = { name: "Ether", symbol: "ETH", decimals: 18 };
    const params = [{ chainId, chainName: name, rpcUrls: [rpcUrl], nativeCurrency }];
    await provider.request({ method: "wallet_addEthereumChain", params });
    // Adding a chain need not select it.
    await change();
  }
}
