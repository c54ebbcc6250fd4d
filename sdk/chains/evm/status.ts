import { toQuantity } from "ethers";
import { type ErrorBody, failure, ProofrailError, quote } from "../../errors.ts";
import { pending, type TransactionStatus } from "../transactions.ts";
import type { EvmChain } from "./chain.ts";
import type { EvmLog } from "./contract.ts";
import { explain } from "./explain.ts";

export interface Receipt {
  transactionHash: string;
  status: string;
  blockNumber: string;
  gasUsed: string;
  effectiveGasPrice: string;
  /** What an OP Stack chain charges for data, on top of gas. */
  l1Fee?: string;
  logs: EvmLog[];
}

type SentTransaction = Record<"from" | "to" | "input" | "value" | "gas", string>;

export async function status(chain: EvmChain, spelt: string): Promise<TransactionStatus> {
  if (!/^0x[\da-f]{64}$/i.test(spelt)) {
    throw failure("invalid_request", `hash: expected 0x and 64 hex digits, got ${quote(spelt)}`);
  }
  const hash = spelt.toLowerCase();
  // Finality is read first: a receipt read afterwards, at or below it, cannot be from a branch that then lost.
  const finalized = await chain.rpc<{ number: string } | null>("eth_getBlockByNumber", "finalized", false);
  const receipt = await chain.rpc<Receipt | null>("eth_getTransactionReceipt", hash);
  if (!receipt) {
    if (await chain.rpc("eth_getTransactionByHash", hash)) return pending(hash);
    throw failure("unknown_transaction", `${chain.deployment.name} has not seen the transaction ${hash}`);
  }
  // A preconfirmation, or another node of a pool, gives a receipt before the next call would see its effect.
  if (Number(receipt.blockNumber) > Number(await chain.rpc("eth_blockNumber"))) return pending(hash);
  return readReceipt(chain, receipt, Number(finalized?.number ?? -1));
}

export function feeOf({ gasUsed, effectiveGasPrice, l1Fee }: Receipt): bigint {
  return BigInt(gasUsed) * BigInt(effectiveGasPrice) + BigInt(l1Fee ?? 0);
}

/** @param finalized The last finalized block, as it was before the receipt was read. */
export async function readReceipt(chain: EvmChain, receipt: Receipt, finalized: number): Promise<TransactionStatus> {
  const [hash, block] = [receipt.transactionHash, Number(receipt.blockNumber)];
  const cost = { units: Number(receipt.gasUsed), unit: "gas", fee: `${feeOf(receipt)}` } as const;
  if (Number(receipt.status) !== 1) {
    return { hash, status: "failed", block, cost, events: [], error: await replay(chain, hash, block) };
  }
  const events = receipt.logs.flatMap((log) => chain.contracts.flatMap((it) => it.decodeEvent(log) ?? []));
  return { hash, status: block <= finalized ? "finalized" : "confirmed", block, cost, events, error: null };
}

/** A receipt gives no reason. The call is run again before its block and, if it was beaten inside it, after. */
async function replay(chain: EvmChain, hash: string, block: number): Promise<ErrorBody> {
  const sent = await chain.rpc<SentTransaction | null>("eth_getTransactionByHash", hash);
  for (const number of sent ? [block - 1, block] : []) {
    const call = { from: sent?.from, to: sent?.to, data: sent?.input, value: sent?.value, gas: sent?.gas };
    const error = await chain.rpc("eth_call", call, toQuantity(number)).then(
      () => null,
      (cause) => explain(chain, cause, call.to),
    );
    // A node that no longer has that block's state refuses the call itself, which says nothing of the transaction.
    if (error instanceof ProofrailError && error.status < 500 && error.code !== "transaction_rejected")
      return error.toJSON();
  }
  return failure("transaction_failed", "the transaction reverted, and the node no longer shows why").toJSON();
}
