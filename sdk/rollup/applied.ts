import type { Chain } from "../chains/chain.ts";
import type { TransactionStatus } from "../chains/transactions.ts";
import { ignoring } from "../errors.ts";
import type { BatchFields } from "./replica.ts";

/** Nothing, unless the node shows that this transaction applied that batch. */
export async function batchIn(
  chain: Chain,
  hash: string,
  { rollupId, sequence }: { rollupId: string; sequence: number },
): Promise<{ sent: TransactionStatus; batch: BatchFields } | undefined> {
  const sent = await chain.status(hash).catch(ignoring("unknown_transaction"));
  const event = sent?.events.find(
    ({ module, name, fields }) =>
      module === "rollup" && name === "BatchApplied" && fields.rollupId === rollupId && fields.sequence === sequence,
  );
  return sent && event && { sent, batch: event.fields as unknown as BatchFields };
}
