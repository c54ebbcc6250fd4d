import type { SentTransaction } from "../sdk/chains/send.ts";
import type { NetworkClient } from "../sdk/client/network-client.ts";
import { type Explorable, explorerLink, explorerOf } from "../sdk/deployment/explorers.ts";
import { formatCost } from "./output.ts";

type Sent = Pick<SentTransaction, "summary" | "hash" | "cost">;

export function describeSent(transactions: Sent[], network: Explorable | undefined): string[] {
  return transactions.map(({ summary, hash, cost }) => {
    const link = network && explorerLink(network, "tx", hash);
    return [`${summary}  [${formatCost(cost)}]`, hash, ...(link ? [link] : [])].join("\n  ");
  });
}

/** With a manifest, the chain's usual explorer comes before the relayer's. No failure here hides what was sent. */
export async function describeSentBy(
  client: NetworkClient,
  { manifest }: { manifest?: string },
  transactions: Sent[],
): Promise<string[]> {
  async function findNetwork(): Promise<Explorable> {
    const pinned = manifest !== undefined && (await client.chain()).deployment;
    return pinned && explorerOf(pinned) ? pinned : client.info();
  }
  return describeSent(transactions, await findNetwork().catch(() => undefined));
}
