/** By chain id, or Solana's genesis hash. */
const EXPLORERS: ReadonlyMap<string, string> = new Map([
  ["11155111", "https://sepolia.etherscan.io"],
  ["84532", "https://sepolia.basescan.org"],
  ["421614", "https://sepolia.arbiscan.io"],
  ["1", "https://etherscan.io"],
  ["10", "https://optimistic.etherscan.io"],
  ["56", "https://bscscan.com"],
  ["100", "https://gnosisscan.io"],
  ["137", "https://polygonscan.com"],
  ["8453", "https://basescan.org"],
  ["42161", "https://arbiscan.io"],
  ["43114", "https://snowtrace.io"],
  ["59144", "https://lineascan.build"],
  ["534352", "https://scrollscan.com"],
  ["5eykt4UsFv8P8NJdTREpY1vzqKqZKvdpKuc147dw2N9d", "https://explorer.solana.com"],
  ["EtWTRABZaYq6iMfeYKouRu166VU2xqa1wcaWoxPkrZBG", "https://explorer.solana.com/?cluster=devnet"],
  ["4uhcVJyU9pJkvQyS88uRDiswHXSCkY3zQawwpjk2NsNY", "https://explorer.solana.com/?cluster=testnet"],
]);

export interface Explorable {
  chainId: string;
  /** In place of the chain's usual one. */
  explorerUrl?: string;
}

export function explorerOf({ chainId, explorerUrl }: Explorable): string | undefined {
  return explorerUrl ?? EXPLORERS.get(chainId);
}

/**
 * A transaction's or an address's page, by EIP-3091's paths, or nothing where the network has no explorer.
 * The explorer's query is kept, since Solana's names the cluster there.
 * @example explorerLink(await network.info(), "tx", hash)
 */
export function explorerLink(network: Explorable, page: "tx" | "address", id: string): string | undefined {
  const explorer = explorerOf(network) ?? "";
  // It may be a relayer's word, and it ends up in a page or a terminal.
  if (!/^https?:\/\//i.test(explorer) || !URL.canParse(explorer)) return undefined;
  const url = new URL(explorer);
  url.pathname = `${url.pathname.replace(/\/+$/, "")}/${page}/${encodeURIComponent(id)}`;
  return url.href;
}
