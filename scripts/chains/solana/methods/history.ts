import { z } from "zod";
import { encodeTransaction, memoOf, statusOf } from "../encode-transaction.ts";
import { type Landed, STATUS_CACHE_SLOTS } from "../history.ts";
import type { Ledger } from "../ledger.ts";
import {
  address,
  atCommitment,
  commitment,
  inContext,
  listOf,
  type Method,
  method,
  options,
  signature,
  slotFor,
  unsigned,
} from "../params.ts";
import { invalidParams, RpcError, unsupported } from "../rpc-error.ts";
import type { Commitment } from "../timeline.ts";

const MAX_PAGE = 1000;
const FEE_SAMPLE_SLOTS = 150;

const fetching = options({
  commitment,
  encoding: z.enum(["json", "jsonParsed", "base58", "base64"]).default("json"),
  maxSupportedTransactionVersion: unsigned.max(255).optional(),
});
const paging = options({
  ...atCommitment,
  before: signature.optional(),
  until: signature.optional(),
  limit: unsigned.default(MAX_PAGE),
});
const searching = options({ searchTransactionHistory: z.boolean().optional() });

export const historyMethods: Record<string, Method> = {
  getTransaction: method([signature, fetching], (ledger, wanted, config) => {
    if (config.encoding === "jsonParsed") throw unsupported("the jsonParsed encoding of transactions");
    const landed = ledger.history.find(wanted, historySlot(ledger, config));
    return landed ? encodeTransaction(landed, config.encoding, config.maxSupportedTransactionVersion) : null;
  }),

  getSignatureStatuses: method([listOf(signature, 256), searching], (ledger, signatures, config) => {
    const { tip } = ledger.timeline;
    const oldest = config.searchTransactionHistory ? 0 : ledger.timeline.slotAt("finalized") - STATUS_CACHE_SLOTS;
    const statuses = signatures.map((wanted) => {
      const landed = ledger.history.find(wanted, tip);
      if (!landed || landed.slot < oldest) return null;
      const confirmationStatus = commitmentOf(ledger, landed);
      const confirmations = confirmationStatus === "finalized" ? null : tip - landed.slot + 1;
      return { confirmationStatus, confirmations, err: landed.result.err, slot: landed.slot, status: statusOf(landed) };
    });
    return inContext(tip, statuses);
  }),

  getSignaturesForAddress: method([address, paging], (ledger, key, config) => {
    if (config.limit < 1 || config.limit > MAX_PAGE) throw invalidParams(`Invalid limit; max ${MAX_PAGE}`);
    const slot = historySlot(ledger, config);
    const [before, until] = [config.before, config.until].map((cursor) => {
      const landed = cursor === undefined ? undefined : ledger.history.find(cursor, slot);
      if (cursor !== undefined && !landed) throw new RpcError(-32020, `Transaction ${cursor} not found`);
      return landed;
    });
    const all = ledger.history.mentioning(key);
    const end = all.findLastIndex((each) => each.slot <= slot && (!before || precedes(each, before))) + 1;
    const page = all.slice(Math.max(0, end - config.limit), end).filter((each) => !until || precedes(until, each));
    return page.reverse().map((landed) => ({
      blockTime: landed.blockTime,
      confirmationStatus: commitmentOf(ledger, landed),
      err: landed.result.err,
      memo: memoOf(landed),
      signature: landed.signature,
      slot: landed.slot,
      transactionIndex: landed.index,
    }));
  }),

  /** For each slot, the lowest price that got into the block, or that got to write the dearest of the accounts. */
  getRecentPrioritizationFees: method([listOf(address, 128).nullish()], ({ history, timeline }, keys) =>
    Array.from({ length: FEE_SAMPLE_SLOTS }, (_, at) => {
      const slot = timeline.tip - FEE_SAMPLE_SLOTS + 1 + at;
      const block = history.inSlot(slot);
      const writers = (keys ?? []).map((key) => block.filter((landed) => landed.keys.writable.includes(key)));
      // A block is in order of falling price.
      return { prioritizationFee: Math.max(...[block, ...writers].map((list) => list.at(-1)?.unitPrice ?? 0)), slot };
    }),
  ),
};

function historySlot(ledger: Ledger, config: { commitment: Commitment; minContextSlot?: number }): number {
  if (config.commitment === "processed") throw invalidParams("Method does not support commitment below `confirmed`");
  return slotFor(ledger, config);
}

function commitmentOf(ledger: Ledger, landed: Landed): Commitment {
  return landed.slot <= ledger.timeline.slotAt("finalized") ? "finalized" : "confirmed";
}

function precedes(a: Landed, b: Landed): boolean {
  return a.slot < b.slot || (a.slot === b.slot && a.index < b.index);
}
