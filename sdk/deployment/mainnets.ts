// Which chains may hold money.
import type { Deployment } from "./manifest.ts";

/** Sepolia, with Base's and Arbitrum's; anvil and Hardhat; a development geth; Solana's devnet and testnet. */
export const TEST_CHAINS: readonly string[] = [
  ...["11155111", "84532", "421614", "31337", "1337"],
  ...["EtWTRABZaYq6iMfeYKouRu166VU2xqa1wcaWoxPkrZBG", "4uhcVJyU9pJkvQyS88uRDiswHXSCkY3zQawwpjk2NsNY"],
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

/** An unknown chain counts as one, unless its deployer said otherwise. Only then would it have taken a solo key. */
export function isMainnet({
  chainId,
  isTestnet,
  circuits = {},
}: Pick<Deployment, "chainId" | "isTestnet" | "circuits">): boolean {
  if (Object.hasOwn(MAINNETS, chainId)) return true;
  return !isTestnet && !TEST_CHAINS.includes(chainId) && Object.values(circuits).every(({ setup }) => setup !== "solo");
}
