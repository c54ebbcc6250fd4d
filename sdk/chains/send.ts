import { failure, ProofrailError } from "../errors.ts";
import { PASSING_FAULTS, poll } from "../waiting/poll.ts";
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
  onSent?: (sent: SentTransaction) => void,
): Promise<SentTransaction[]> {
  const sent: SentTransaction[] = [];
  for (const prepared of transactions) {
    const hash = await (wallet.send ? wallet.send(prepared) : gateway.submit(await wallet.sign(prepared)));
    const status = await waitFor(gateway, hash);
    if (status.error) throw new ProofrailError({ ...status.error, details: { hash: status.hash } }, 422);
    const done = { ...status, summary: prepared.summary };
    sent.push(done);
    onSent?.(done);
  }
  return sent;
}

/** Polls until the transaction has come that far, or has failed. */
export async function waitFor(gateway: Gateway, hash: string, options: WaitOptions = {}): Promise<TransactionStatus> {
  const { until = "confirmed", timeoutMs = 120_000 } = options;
  // It has been sent, so no fault of the one who is asked may end the wait: the caller could send it again.
  const reached = await poll(timeoutMs, ["unknown_transaction", ...PASSING_FAULTS], async () => {
    const status = await gateway.status(hash).catch((error) => {
      // A wallet's own node throws what it likes.
      if (error instanceof ProofrailError) throw error;
    });
    return status && [until, "finalized", "failed"].includes(status.status) ? status : undefined;
  });
  if (reached) return reached;
  throw failure("timeout", `${hash} was not ${until} within ${timeoutMs / 1000} s; it may still land`, { hash });
}
