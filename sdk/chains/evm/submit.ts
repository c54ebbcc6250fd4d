import { type Transaction, toQuantity } from "ethers";
import { failure } from "../../errors.ts";
import { RpcError } from "../rpc.ts";
import type { EvmChain } from "./chain.ts";
import { explain } from "./explain.ts";
import { readTransaction } from "./parse.ts";

export async function submit(chain: EvmChain, raw: string): Promise<string> {
  const { transaction, from } = readTransaction(raw);
  const { hash, chainId } = transaction;
  if (from === null || hash === null) throw failure("invalid_transaction", "transaction: it is not signed");
  const { name, chainId: expected } = chain.deployment;
  if (`${chainId}` !== expected) {
    throw failure("wrong_network", `the transaction is for chain ${chainId}, and ${name} is chain ${expected}`);
  }
  try {
    await preflight(chain, from, transaction);
    await chain.rpc("eth_sendRawTransaction", raw);
  } catch (error) {
    // "Already known" and "nonce too low" are worded differently by every node. If it holds these bytes, they were sent.
    const isKnown = error instanceof RpcError && (await chain.rpc("eth_getTransactionByHash", hash)) !== null;
    if (!isKnown) throw explain(chain, error);
  }
  return hash;
}

/** Only the sender's next transaction can be simulated: a later one may stand on those still before it. */
async function preflight(chain: EvmChain, from: string, transaction: Transaction): Promise<void> {
  const { to, data, value, gasLimit, nonce, authorizationList } = transaction;
  const next = Number(await chain.rpc<string>("eth_getTransactionCount", from, "latest"));
  if (nonce !== next || authorizationList?.length) return;
  await chain.rpc("eth_call", { from, to, data, value: toQuantity(value), gas: toQuantity(gasLimit) }, "pending");
}
