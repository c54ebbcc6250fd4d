import type { Family } from "../../sdk/manifest.ts";

export interface Preset {
  family: Family;
  /** The EVM chain id in decimal, or Solana's genesis hash. */
  chainId: string;
  /** A public node, which limits its callers. */
  rpcUrl: string;
  wrappedNative?: string;
}

export const PRESETS: Readonly<Record<string, Preset>> = {
  sepolia: {
    family: "evm",
    chainId: "11155111",
    rpcUrl: "https://ethereum-sepolia-rpc.publicnode.com",
    wrappedNative: "0xfFf9976782d46CC05630D1f6eBAb18b2324d6B14",
  },
  "base-sepolia": {
    family: "evm",
    chainId: "84532",
    rpcUrl: "https://sepolia.base.org",
    wrappedNative: "0x4200000000000000000000000000000000000006",
  },
  "arbitrum-sepolia": {
    family: "evm",
    chainId: "421614",
    rpcUrl: "https://sepolia-rollup.arbitrum.io/rpc",
    wrappedNative: "0x980B62Da83eFf3D4576C647993b0c1D7faf17c73",
  },
  "solana-devnet": {
    family: "solana",
    chainId: "EtWTRABZaYq6iMfeYKouRu166VU2xqa1wcaWoxPkrZBG",
    rpcUrl: "https://api.devnet.solana.com",
  },
};

/** The presets; anvil and Hardhat; a development geth; Solana's testnet. Any other chain may hold money. */
export const TEST_CHAINS: readonly string[] = [
  ...Object.values(PRESETS).map(({ chainId }) => chainId),
  ...["31337", "1337", "4uhcVJyU9pJkvQyS88uRDiswHXSCkY3zQawwpjk2NsNY"],
];

/** No flag makes a testnet of these. */
export const MAINNETS: Readonly<Record<string, string>> = {
  1: "Ethereum",
  10: "OP Mainnet",
  56: "BNB Smart Chain",
  100: "Gnosis",
  137: "Polygon",
  8453: "Base",
  42161: "Arbitrum One",
  43114: "Avalanche",
  59144: "Linea",
  534352: "Scroll",
  "5eykt4UsFv8P8NJdTREpY1vzqKqZKvdpKuc147dw2N9d": "Solana",
};
