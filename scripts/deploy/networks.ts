import type { Family } from "../../sdk/deployment/manifest.ts";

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
