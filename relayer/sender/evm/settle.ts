// What became of the nonces that the chain has used.
import { toQuantity } from "ethers";
import type { EvmChain } from "../../../sdk/chains/evm/chain.ts";
import { feeOf, type Receipt, readReceipt } from "../../../sdk/chains/evm/status.ts";
import { unlessRefused } from "../../../sdk/chains/requests.ts";
import { failure } from "../../../sdk/errors.ts";
import { Changes, type Send } from "../book.ts";
import { type DriverParts, dueBlock, endingOf } from "../driver.ts";
import type { EvmState, EvmView, SignedState } from "./state.ts";
import type { Twins } from "./twin.ts";

const RECEIPTS_AT_ONCE = 10;
const BLOCKS_A_TURN = 25;
/** What is final, and has not been shown for this long, is taken to be pruned. */
const MISSING_MS = 600_000;

type Parts = DriverParts<EvmState>;

/** A job succeeds at the network's depth. It fails, or is signed anew, only on what is final. Says whether any changed. */
export async function settle(chain: EvmChain, parts: Parts, twins: Twins, view: EvmView): Promise<boolean> {
  const { book, config } = parts;
  const due = dueBlock(config, view.head, view.finalized);
  const [sends, changes] = [await book.mined(view.mined, due), new Changes<EvmState>()];

  async function settleOne(send: Send<EvmState>): Promise<void> {
    const signed = send.state.signed as SignedState;
    // A filler's work is done whoever used its nonce. If a reorg opens the gap again, it is filled again.
    if (send.job === null) return changes.close(send, {});
    for (const { hash, isBlank } of signed.attempts.toReversed()) {
      const receipt = await chain.rpc<Receipt | null>("eth_getTransactionReceipt", hash).catch(unlessRefused);
      if (!receipt) continue;
      const [block, isSuccess] = [Number(receipt.blockNumber), !isBlank && Number(receipt.status) === 1];
      const noted = isSuccess ? send : changes.noteRevert(send, feeOf(receipt));
      if (block > (isSuccess ? due : view.finalized)) {
        if (block !== send.block || noted !== send) changes.save.push({ ...noted, block });
        return;
      }
      const status = await readReceipt(chain, receipt, view.finalized);
      if (isBlank)
        status.error = failure(
          "transaction_rejected",
          "the node kept refusing it, so its nonce was spent on nothing",
        ).toJSON();
      const ending = endingOf(status, send.state.result, BigInt(status.cost?.fee ?? 0));
      if (!isSuccess) {
        const outcome = await twins.outcomeOf(send.state, ending, view);
        return outcome && changes.close(send, outcome);
      }
      changes.save.push({ ...send, block, done: true });
      return void changes.end.push({ id: send.job, ...ending });
    }
    await searchForNonce(chain, parts, send, view, changes);
  }

  try {
    for (let i = 0; i < sends.length; i += RECEIPTS_AT_ONCE) {
      const outcomes = await Promise.allSettled(sends.slice(i, i + RECEIPTS_AT_ONCE).map(settleOne));
      for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
    }
  } finally {
    // On a node that fails often, what was learnt must not be thrown away.
    await book.commit(changes);
  }
  await book.forgetFinal(view.mined, view.finalized);
  return !changes.isEmpty;
}

/**
 * The nonce is used, and no receipt shows. That is also how a lagging node looks, and signing the call again would then
 * run it twice. So it gets a new nonce only once a finalized block shows another transaction with this one. If
 * the node has pruned what would tell, the job ends with `outcome_unknown`.
 */
async function searchForNonce(
  chain: EvmChain,
  { signer, log }: Parts,
  send: Send<EvmState>,
  { finalized }: EvmView,
  changes: Changes<EvmState>,
): Promise<void> {
  type Block = { transactions: { from: string; nonce: string; hash: string }[] } | null;
  const { signed, ...payload } = send.state as Required<EvmState>;
  let { searched } = signed;
  /** The transaction to look up elsewhere. */
  let missing: string | undefined;
  for (const last = Math.min(finalized, searched + BLOCKS_A_TURN); searched < last; searched++) {
    const block = await chain.rpc<Block>("eth_getBlockByNumber", toQuantity(searched + 1), true).catch(unlessRefused);
    const user = block?.transactions.find(
      ({ from, nonce }) => Number(nonce) === send.nonce && from.toLowerCase() === signer.address.toLowerCase(),
    );
    missing = (block ? signed.attempts.find(({ hash }) => hash === user?.hash) : signed.attempts.at(-1))?.hash;
    if (missing) break;
    if (!user) continue;
    log.warn(
      { job: send.job, nonce: send.nonce, hash: user.hash },
      "something else uses this fee key; the job gets a new nonce",
    );
    return void changes.save.push({ ...send, nonce: null, block: null, state: payload });
  }
  const earlier = searched === signed.searched ? signed.missingSince : undefined;
  const missingSince = missing ? (earlier ?? Date.now()) : undefined;
  if (missingSince !== undefined && Date.now() - missingSince > MISSING_MS) {
    const message = "the nonce is used, and the node lacks the history that would show by what; look it up elsewhere";
    changes.close(send, { error: failure("outcome_unknown", message, { hash: missing }).toJSON() });
  } else if (searched > signed.searched || missingSince !== signed.missingSince)
    changes.save.push({ ...send, state: { ...payload, signed: { ...signed, searched, missingSince } } });
}
