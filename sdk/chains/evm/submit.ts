import { toQuantity } from "ethers";
import { failure } from "../../errors.ts";
import { RpcError } from "../rpc.ts";
import { unanswered } from "../unanswered.ts";
import type { EvmChain } from "./chain.ts";
import { explain } from "./explain.ts";
import { readTransaction } from "./parse.ts";
import { spenderOf } from "./spender.ts";

/** The reasons for which nodes keep a transaction out of their pools. Most give them the same code as a fault. */
const REFUSAL =
  /nonce|underpriced|insufficient funds|upfront cost|intrinsic gas|gas (limit|price|too)|fee ?(cap|per ?gas|too)|base ?fee|tip cap|oversized|invalid (sender|signature|chain)|type not supported|pool is full|revert/i;
/** Those that these very bytes would get a second time, as when a gateway tries them on another node. */
const REPEAT = /nonce(?!.*(high|gap|far|distant))|already|known transaction/i;
/** EIP-1474's code for a refusal. */
const REJECTED = -32003;

/** What `submit` needs of a signed transaction, as plain data. */
export interface Outline {
  hash: string;
  chainId: bigint;
  nonce: number;
  call: { from: string; to: string | null; data: string; value: string; gas: string };
  delegates: boolean;
}

/** Takes over 100 ms for the longest. */
export function outlineOf(raw: string): Outline {
  const { transaction, from } = readTransaction(raw);
  const { hash, chainId, nonce, to, data, value, gasLimit, authorizationList } = transaction;
  if (from === null || hash === null) throw failure("invalid_transaction", "transaction: it is not signed");
  const call = { from, to, data, value: toQuantity(value), gas: toQuantity(gasLimit) };
  return { hash, chainId, nonce, call, delegates: Boolean(authorizationList?.length) };
}

export async function submit(chain: EvmChain, raw: string, outline: Outline = outlineOf(raw)): Promise<string> {
  const { hash, chainId } = outline;
  const { name, chainId: expected } = chain.deployment;
  if (`${chainId}` !== expected) {
    throw failure("wrong_network", `the transaction is for chain ${chainId}, and ${name} is chain ${expected}`);
  }
  let isShown = false;
  try {
    await preflight(chain, outline);
    isShown = true;
    await chain.rpc("eth_sendRawTransaction", raw);
  } catch (error) {
    // "Already known" and "nonce too low" are worded differently by every node. If it holds these bytes, they were sent.
    const isKnown = error instanceof RpcError && (await chain.rpc("eth_getTransactionByHash", hash)) !== null;
    if (isKnown) return hash;
    if (isShown && error instanceof RpcError && REPEAT.test(error.message)) {
      const spender = await spenderOf(chain, outline.call.from, outline.nonce, hash).catch(() => undefined);
      if (spender === "itself") return hash;
      throw spender ? explain(chain, error) : unanswered(hash, error);
    }
    const isInDoubt = isShown && error instanceof RpcError && error.code !== REJECTED && !REFUSAL.test(error.message);
    throw isInDoubt ? unanswered(hash, error) : explain(chain, error, outline.call.to);
  }
  return hash;
}

/** Only the sender's next transaction can be simulated: a later one may stand on those still before it. */
async function preflight(chain: EvmChain, { nonce, call, delegates }: Outline): Promise<void> {
  const next = Number(await chain.rpc<string>("eth_getTransactionCount", call.from, "latest"));
  if (nonce === next && !delegates) await chain.rpc("eth_call", call, "pending");
}
