// Wallets register, and are spoken to, by the Wallet Standard.
import { getWallets } from "@wallet-standard/app";
import { askWallet, type NetworkInfo, standardWallet } from "../../sdk/index.ts";
import { isLocal } from "../state/local.ts";
import { announce, type Connection } from "./connector.ts";

type Registered = ReturnType<ReturnType<typeof getWallets>["get"]>[number];
type Accounts = Registered["accounts"];

interface Features {
  "standard:connect": { connect(input: { silent: boolean }): Promise<{ accounts: Accounts }> };
  "standard:events"?: { on(event: "change", listener: (changed: { accounts?: Accounts }) => void): () => void };
}

/** By genesis hash. */
const CLUSTERS: Record<string, string> = {
  "5eykt4UsFv8P8NJdTREpY1vzqKqZKvdpKuc147dw2N9d": "solana:mainnet",
  EtWTRABZaYq6iMfeYKouRu166VU2xqa1wcaWoxPkrZBG: "solana:devnet",
  "4uhcVJyU9pJkvQyS88uRDiswHXSCkY3zQawwpjk2NsNY": "solana:testnet",
};

export function discoverSolanaWallets(): void {
  const offer = (...wallets: Registered[]): void => {
    for (const wallet of wallets) {
      if (!("standard:connect" in wallet.features && "solana:signTransaction" in wallet.features)) continue;
      announce({
        id: `standard:${wallet.name}`,
        family: "solana",
        name: wallet.name,
        icon: wallet.icon,
        connect: (info, isSilent) => connect(wallet, info, isSilent),
      });
    }
  };
  const registry = getWallets();
  registry.on("register", offer);
  offer(...registry.get());
}

/** A wallet for several chains lists the accounts of all. */
function solanaAccount(accounts: Accounts): Accounts[number] | undefined {
  return accounts.find(({ chains }) => chains.some((chain) => chain.startsWith("solana:")));
}

async function connect(wallet: Registered, info: NetworkInfo, silent: boolean): Promise<Connection | undefined> {
  const features = wallet.features as unknown as Features;
  const account = solanaAccount((await askWallet(() => features["standard:connect"].connect({ silent }))).accounts);
  if (!account) return undefined;
  const cluster = isLocal(info) ? "solana:localnet" : CLUSTERS[info.chainId];
  // A wallet refuses a cluster that it does not list, and can sign without one.
  const chain = wallet.chains.find((it) => it === cluster);
  return {
    wallet: standardWallet(wallet, account, chain),
    watch: (onEnded) =>
      features["standard:events"]?.on("change", ({ accounts }) => {
        if (accounts && solanaAccount(accounts)?.address !== account.address) onEnded("account");
      }) ?? (() => {}),
  };
}
