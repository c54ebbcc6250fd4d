// Anyone can copy a signed authorization from the mempool and send it first. The relayer's call then fails although
// the user's payment was made, and a user who was told only of the failure would sign it again and pay twice.
import { toQuantity } from "ethers";
import type { EvmChain } from "../../sdk/chains/evm/chain.ts";
import { type Receipt, readReceipt } from "../../sdk/chains/evm/status.ts";
import { NodeFault, RpcError } from "../../sdk/chains/rpc.ts";
import { failure } from "../../sdk/errors.ts";
import { endingOf, type Outcome } from "./driver.ts";
import type { EvmPayload } from "./evm-state.ts";

type Log = { data: string; blockNumber: string; transactionHash: string };

/** What a job that looks to have `failed` comes to. Nothing, while the transaction that used its nonce is not final. */
export async function unlessDoneByAnother(
  chain: EvmChain,
  { authorization, result }: EvmPayload,
  failed: Outcome,
  finalized: number,
): Promise<Outcome | undefined> {
  if (!authorization) return failed;
  const { address, topics, digest, since } = authorization;
  const logs = await chain
    .rpc<Log[]>("eth_getLogs", { address, topics, fromBlock: toQuantity(since), toBlock: "latest" })
    .catch((error) => {
      const isRefusal =
        error instanceof RpcError ||
        (error instanceof NodeFault &&
          /range|limit/i.test(`${error.refusal?.message}`) &&
          !/rate/i.test(`${error.refusal?.message}`));
      if (!isRefusal) throw error;
    });
  if (!logs || (logs.length === 0 && failed.error?.code === "nonce_used")) {
    const message =
      "another may have sent this authorization, and the node does not show it; look before signing again";
    return { error: failure("outcome_unknown", message, failed.error).toJSON(), spent: failed.spent };
  }
  if (logs.some(({ blockNumber }) => Number(blockNumber) > finalized)) return undefined;
  const use = logs.find(({ data }) => data === digest);
  if (!use) return failed;
  const receipt = await chain.rpc<Receipt | null>("eth_getTransactionReceipt", use.transactionHash);
  return receipt ? endingOf(await readReceipt(chain, receipt, finalized), result, failed.spent ?? 0n) : undefined;
}
