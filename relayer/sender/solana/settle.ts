// What became of the transactions that a Solana fee key has signed.

import type { Signed } from "../../../host/signing/sign.ts";
import type { SolanaChain } from "../../../sdk/chains/solana/chain.ts";
import { pagesOf } from "../../../sdk/chains/solana/listing.ts";
import { fetchLanded, readLanded } from "../../../sdk/chains/solana/status.ts";
import { failure } from "../../../sdk/errors.ts";
import { Changes } from "../book.ts";
import { type DriverParts, dueBlock, endingOf } from "../driver.ts";
import { conclude, isUploading } from "./batch.ts";
import type { Lifetime } from "./build.ts";
import type { SolanaSend, SolanaState } from "./state.ts";

const STATUSES_A_CALL = 256;
/** A node answers for these from memory. For older ones, a failure of its history store also reads as "not found". */
const STATUS_CACHE_SLOTS = 300;
/** In micro-lamports: what the second attempt pays at least, if the first paid nothing. */
const FIRST_RAISE = 1000n;

export interface Finality {
  absoluteSlot: number;
  blockHeight: number;
}

type Seen = { slot: number; err: unknown; confirmationStatus: string } | null;

export const expired = (): ReturnType<typeof failure> =>
  failure("transaction_expired", "the signed transaction never landed, and now cannot; prepare and sign it again");

/**
 * Ends or frees what it can, and gives the rest that the chain does not show yet.
 * @param final Read before the search, or a transaction that landed between the two would be called expired.
 */
export async function settle(
  chain: SolanaChain,
  parts: DriverParts<SolanaState>,
  sends: SolanaSend[],
  final: Finality,
): Promise<{ unseen: SolanaSend[]; hasMoved: boolean }> {
  const { book, config, log, signer } = parts;
  const [changes, unseen] = [new Changes<SolanaState>(), [] as SolanaSend[]];
  const signedOf = ({ state }: SolanaSend): Signed & Lifetime => state.signed as Signed & Lifetime;

  async function landed(send: SolanaSend, seen: NonNullable<Seen>, head: number): Promise<void> {
    const isFinal = seen.confirmationStatus === "finalized";
    // A part of an upload promises nothing: if it were undone, its batch would only fail.
    const isDeep =
      seen.confirmationStatus === "confirmed" && (isUploading(send.state) || seen.slot <= dueBlock(config, head, -1));
    const { hash } = signedOf(send);
    if (seen.confirmationStatus === "processed") return;
    const found = isFinal || (isDeep && !seen.err) ? await fetchLanded(chain, hash) : null;
    const noted = seen.err ? changes.noteRevert(send, BigInt(send.state.fee ?? 0)) : send;
    if (!found) {
      if (send.block === null || noted !== send) changes.save.push({ ...noted, block: send.block ?? seen.slot });
      return;
    }
    // The balances show the rent too.
    const { fee, preBalances, postBalances } = found.meta;
    const lost = Number(preBalances[0]) - Number(postBalances[0]);
    const spent = BigInt("batch" in send.state ? lost : Math.max(fee, lost));
    const status = readLanded(chain, hash, found, isFinal);
    // The fee was paid, so it is the purse that ran short.
    if (send.state.risk && status.error?.code === "insufficient_funds")
      status.error = failure(
        "transaction_failed",
        "the program took more from its payer than in its simulation",
      ).toJSON();
    conclude(parts, changes, send, endingOf(status, send.state.result, spent));
  }

  async function lapsed(send: SolanaSend, head: number): Promise<void> {
    const { signed, price = "0", ...rest } = send.state;
    const { hash, slot } = signedOf(send);
    const history =
      head - slot <= STATUS_CACHE_SLOTS ? "absent" : await searchHistory(chain, signer.address, hash, slot);
    if (history === "listed") return;
    if (history === "unknown" || send.block !== null) {
      // It was confirmed a moment ago, so another node will show it.
      if (head - slot <= STATUS_CACHE_SLOTS) return;
      const message =
        "the node lacks the history of the slots in which the transaction could land; look it up elsewhere";
      return conclude(parts, changes, send, { error: failure("outcome_unknown", message, { hash }).toJSON() });
    }
    if ("cosigned" in rest) return changes.close(send, { error: expired().toJSON(), spent: 0n });
    log.info({ job: send.job, hash }, "a transaction has expired; signing another");
    changes.save.push({ ...send, state: { ...rest, floor: `${2n * BigInt(price) || FIRST_RAISE}` } });
  }

  try {
    for (let start = 0; start < sends.length; start += STATUSES_A_CALL) {
      const batch = sends.slice(start, start + STATUSES_A_CALL);
      const { context, value } = await chain.rpc<{ context: { slot: number }; value: Seen[] }>(
        "getSignatureStatuses",
        batch.map((send) => signedOf(send).hash),
        { searchTransactionHistory: true },
      );
      // Behind a balancer, the node that searched may not be the one that gave the height.
      const hasCaughtUp = context.slot >= final.absoluteSlot;
      for (const [i, send] of batch.entries()) {
        const seen = value[i];
        if (seen) await landed(send, seen, context.slot);
        else if (seen === null && hasCaughtUp && final.blockHeight > signedOf(send).lastValidBlockHeight)
          await lapsed(send, context.slot);
        else unseen.push(send);
      }
    }
  } finally {
    await book.commit(changes);
  }
  return { unseen, hasMoved: !changes.isEmpty };
}

/** A signature is absent only if the fee key's list goes back past `since` without it. The key was funded before then. */
async function searchHistory(
  chain: SolanaChain,
  feeKey: string,
  hash: string,
  since: number,
): Promise<"listed" | "absent" | "unknown"> {
  for await (const page of pagesOf(chain, feeKey)) {
    if (page.some(({ signature }) => signature === hash)) return "listed";
    if (page.some(({ slot }) => slot <= since)) return "absent";
  }
  return "unknown";
}
