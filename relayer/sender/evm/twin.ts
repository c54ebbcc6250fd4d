// Anyone can copy a signed authorization from the mempool and send it first. The relayer's call then fails although
// the user's payment was made, and a user who was told only of the failure would sign it again and pay twice.
import { toQuantity } from "ethers";
import type { EvmChain } from "../../../sdk/chains/evm/chain.ts";
import { type Receipt, readReceipt } from "../../../sdk/chains/evm/status.ts";
import { NodeFault, RpcError } from "../../../sdk/chains/rpc.ts";
import { failure } from "../../../sdk/errors.ts";
import { endingOf, type Outcome } from "../driver.ts";
import type { EvmPayload } from "./state.ts";

type Log = { data: string; blockNumber: string; transactionHash: string };

const MAX_RANGES = 64;

/** What a job that looks to have `failed` comes to. Nothing, while the transaction that used its nonce is not final. */
export async function unlessDoneByAnother(
  chain: EvmChain,
  { authorization, result }: EvmPayload,
  failed: Outcome,
  finalized: number,
): Promise<Outcome | undefined> {
  if (!authorization) return failed;
  const logs = await usesOf(chain, authorization);
  if (!logs || (logs.length === 0 && failed.error?.code === "nonce_used")) {
    const message =
      "another may have sent this authorization, and the node does not show it; look before signing again";
    return { error: failure("outcome_unknown", message, failed.error).toJSON(), spent: failed.spent };
  }
  if (logs.some(({ blockNumber }) => Number(blockNumber) > finalized)) return undefined;
  const use = logs.find(({ data }) => data === authorization.digest);
  if (!use) return failed;
  const receipt = await chain.rpc<Receipt | null>("eth_getTransactionReceipt", use.transactionHash);
  return receipt ? endingOf(await readReceipt(chain, receipt, finalized), result, failed.spent ?? 0n) : undefined;
}

/** In smaller and smaller ranges, while the node refuses them. Nothing, if it refuses the smallest, or they are too many. */
async function usesOf(
  chain: EvmChain,
  { address, topics, since }: NonNullable<EvmPayload["authorization"]>,
): Promise<Log[] | undefined> {
  const ask = (from: number, toBlock: string): Promise<Log[] | undefined> =>
    chain.rpc<Log[]>("eth_getLogs", { address, topics, fromBlock: toQuantity(from), toBlock }).catch(unlessRefused);
  const all = await ask(since, "latest");
  if (all) return all;
  const head = await chain.head();
  let [from, span] = [since, Math.ceil((head - since + 1) / 2)];
  for (let calls = 0; from <= head; calls++) {
    if (span < 1 || calls === MAX_RANGES) return undefined;
    const logs = await ask(from, toQuantity(Math.min(from + span - 1, head)));
    // A nonce is used once.
    if (logs && logs.length > 0) return logs;
    if (logs) from += span;
    else span = Math.floor(span / 2);
  }
  return [];
}

function unlessRefused(error: unknown): undefined {
  const words = error instanceof NodeFault ? `${error.refusal?.message}` : "";
  if (!(error instanceof RpcError || (/range|limit/i.test(words) && !/rate/i.test(words)))) throw error;
}
