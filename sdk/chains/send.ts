import { failure, ProofrailError } from "../errors.ts";
import { poll } from "../poll.ts";
import type { Wallet } from "./chain.ts";
import type { PreparedTransaction, TransactionStatus } from "./transactions.ts";

/** A chain, or a relayer in front of one. */
export interface Gateway {
  submit(transaction: string): Promise<string>;
  status(hash: string): Promise<TransactionStatus>;
}

export interface WaitOptions {
  until?: "confirmed" | "finalized";
  timeoutMs?: number;
}

export type SentTransaction = TransactionStatus & { summary: string };

/** Signs and sends in order, each after the last is confirmed. Throws the error of the first that fails. */
export async function sendAll(
  gateway: Gateway,
  wallet: Wallet,
  transactions: PreparedTransaction[],
): Promise<SentTransaction[]> {
  const sent: SentTransaction[] = [];
  for (const prepared of transactions) {
    const status = await waitFor(gateway, await gateway.submit(await wallet.sign(prepared)));
    if (status.error) throw new ProofrailError({ ...status.error, details: { hash: status.hash } }, 422);
    sent.push({ ...status, summary: prepared.summary });
  }
  return sent;
}

/** Polls until the transaction has come that far, or has failed. */
export async function waitFor(gateway: Gateway, hash: string, options: WaitOptions = {}): Promise<TransactionStatus> {
  const { until = "confirmed", timeoutMs = 120_000 } = options;
  // A node may not have heard of it yet, or be away for a moment.
  const reached = await poll(timeoutMs, ["unknown_transaction", "node_unavailable", "rate_limited"], async () => {
    const status = await gateway.status(hash);
    return [until, "finalized", "failed"].includes(status.status) ? status : undefined;
  });
  if (reached) return reached;
  throw failure("timeout", `${hash} was not ${until} within ${timeoutMs / 1000} s; it may still land`, { hash });
}
