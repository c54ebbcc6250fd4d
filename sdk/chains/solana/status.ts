import bs58 from "bs58";
import { failure, quote } from "../../errors.ts";
import { type ChainEvent, pending, type TransactionStatus } from "../transactions.ts";
import { isBase58 } from "./address.ts";
import type { SolanaChain } from "./chain.ts";
import { explain } from "./explain.ts";
import { loggedEvents } from "./logged-events.ts";
import { BLOCKHASH_LIFE, CONFIRMED, lookUp } from "./submit.ts";

type Compiled = { programIdIndex: number; accounts: number[]; data: string };

export interface LandedTransaction {
  slot: number;
  blockTime: number | null;
  transaction: { signatures: string[]; message: { accountKeys: string[]; instructions: Compiled[] } };
  meta: {
    err: unknown;
    fee: number;
    preBalances: number[];
    postBalances: number[];
    computeUnitsConsumed: number;
    logMessages: string[] | null;
    loadedAddresses?: { writable: string[]; readonly: string[] };
    innerInstructions: { instructions: Compiled[] }[] | null;
  };
}

type Progress = { absoluteSlot: number; blockHeight: number };

export async function status(chain: SolanaChain, hash: string): Promise<TransactionStatus> {
  if (!isBase58(hash, 64)) throw failure("invalid_request", `hash: expected a signature in base58, got ${quote(hash)}`);
  // The height is read before the search, or a transaction that lands between the two would be called expired.
  const lastValid = chain.submitted.get(hash);
  const final =
    lastValid === undefined ? undefined : await chain.rpc<Progress>("getEpochInfo", { commitment: "finalized" });
  const { seen, slot } = await lookUp(chain, hash);
  if (!seen) {
    const overdue = final && lastValid !== undefined ? final.blockHeight - lastValid : Infinity;
    // Past its recent statuses, a node also answers with nothing for history that it has pruned or cannot reach.
    if (!final || overdue > BLOCKHASH_LIFE)
      throw failure("unknown_transaction", `${chain.deployment.name} has not seen the transaction ${hash}`);
    if (overdue <= 0 || slot < final.absoluteSlot) return pending(hash);
    const error = failure("transaction_expired", "the transaction never landed, and now cannot; prepare it again");
    return { ...pending(hash), status: "failed", error: error.toJSON() };
  }

  const landed = await fetchLanded(chain, hash);
  if (!landed) return pending(hash);
  chain.submitted.delete(hash);
  return readLanded(chain, hash, landed, seen.confirmationStatus === "finalized");
}

export function readLanded(
  chain: SolanaChain,
  hash: string,
  landed: LandedTransaction,
  isFinal: boolean,
): TransactionStatus {
  const { slot: block, meta } = landed;
  const cost = { units: meta.computeUnitsConsumed, unit: "compute units", fee: `${meta.fee}` } as const;
  if (meta.err)
    return {
      hash,
      status: "failed",
      block,
      cost,
      events: [],
      error: explain(chain, meta.err, meta.logMessages).toJSON(),
    };
  return {
    hash,
    status: isFinal ? "finalized" : "confirmed",
    block,
    cost,
    events: eventsOf(chain, landed),
    error: null,
  };
}

export function fetchLanded(chain: SolanaChain, signature: string): Promise<LandedTransaction | null> {
  return chain.rpc("getTransaction", signature, { ...CONFIRMED, encoding: "json", maxSupportedTransactionVersion: 1 });
}

export function eventsOf(chain: SolanaChain, { transaction, meta }: LandedTransaction): ChainEvent[] {
  if (meta.err) return [];
  const { writable = [], readonly = [] } = meta.loadedAddresses ?? {};
  const addresses = [...transaction.message.accountKeys, ...writable, ...readonly];
  const inner = (meta.innerInstructions ?? []).flatMap(({ instructions }) => instructions);
  const events = inner.flatMap(({ programIdIndex, data }) => {
    const program = chain.programs.find(({ address }) => address === addresses[programIdIndex]);
    return program?.decodeEvent(bs58.decode(data)) ?? [];
  });
  const called = [...transaction.message.instructions, ...inner].map(({ programIdIndex }) => addresses[programIdIndex]);
  const apps = chain.programs.filter(
    ({ name, address }) =>
      chain.modules[name]?.isApp && chain.modules[name].idl?.events?.length && called.includes(address),
  );
  return apps.length === 0 ? events : [...events, ...loggedEvents(apps, meta.logMessages)];
}
