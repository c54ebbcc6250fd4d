import { type Account, isSameAccount, type ReadAccount, type Writes } from "./account-store.ts";
import type { Balances, History } from "./history.ts";
import { isDeployedIn } from "./loader.ts";
import { type RunResult, refusedWith } from "./run-result.ts";
import type { Runtime } from "./runtime.ts";
import { BLOCKHASH_LIFETIME, type Timeline } from "./timeline.ts";
import { tokenBalances } from "./tokens.ts";
import { type AccountKeys, resolveKeys, type Transaction } from "./transaction.ts";

/** What a transaction runs against. */
export interface ChainState {
  readonly runtime: Runtime;
  readonly timeline: Timeline;
  readonly history: History;
  accountsAt(slot: number): ReadAccount;
}

export interface Execution {
  result: RunResult;
  /** Absent if an address lookup failed. */
  keys?: AccountKeys;
  /** Present if a block would include the transaction. One that fails writes only its fee. */
  effect?: { writes: Writes; balances(): Balances };
}

export interface Attempt {
  slot: number;
  /** A simulation runs on top of `slot`; otherwise `slot` is the block being made. */
  simulated: boolean;
  verifySignatures: boolean;
}

/** A simulation leaves this many slots for the transaction to reach a leader. */
const FORWARDING_SLOTS = 6;
/** Errors in loading, after the payer was found able to pay, which cost the fee all the same. */
const FEE_ONLY_ERRORS: unknown[] = [
  "ProgramAccountNotFound",
  "InvalidProgramForExecution",
  "MaxLoadedAccountsDataSizeExceeded",
];

/** Says what a transaction would do, and changes nothing. */
export function execute(chain: ChainState, transaction: Transaction, attempt: Attempt): Execution {
  const { message } = transaction;
  const { slot, simulated } = attempt;
  const read = chain.accountsAt(slot);
  const keys = resolveKeys(message, read);
  if (typeof keys === "string") return { result: refusedWith(keys) };

  const tables = message.addressTableLookups.map(({ accountKey }) => accountKey.toBase58());
  // LiteSVM would run new code at once. Hidden, it fails as on a real node: the program is "not deployed".
  const visible: ReadAccount = (address) =>
    isDeployedIn(slot, read(address)) && !keys.all.includes(address) ? null : read(address);
  for (const address of [...keys.all, ...tables]) chain.runtime.load(address, visible);
  const { result, writes } = chain.runtime.run(transaction.wire, slot, attempt.verifySignatures);
  if (typeof result.err === "string" && result.err.includes("AddressLookupTable")) return { result };
  if (result.err === "SignatureFailure") return { keys, result: refusedWith(result.err) };

  const recent = simulated
    ? chain.timeline.isRecent(message.recentBlockhash, slot, BLOCKHASH_LIFETIME - FORWARDING_SLOTS)
    : chain.timeline.isRecent(message.recentBlockhash, slot - 1);
  if (!recent) return { keys, result: refusedWith("BlockhashNotFound") };
  if (chain.history.hasProcessed(transaction.messageHash, slot)) {
    return { keys, result: refusedWith("AlreadyProcessed") };
  }

  // LiteSVM has one error for a program that is missing and for an account that is no program.
  const isMissing = (index: number): boolean => read(keys.all[index] as string) === null;
  if (
    result.err === "InvalidProgramForExecution" &&
    message.compiledInstructions.some((each) => isMissing(each.programIdIndex))
  ) {
    result.err = "ProgramAccountNotFound";
  }
  if (!result.executed && !FEE_ONLY_ERRORS.includes(result.err)) return { keys, result };

  if (result.err) {
    const payer = keys.all[0] as string;
    const account = read(payer) as Account;
    writes.set(payer, account.lamports > result.fee ? { ...account, lamports: account.lamports - result.fee } : null);
  }
  for (const [address, account] of writes) if (isSameAccount(account, read(address))) writes.delete(address);
  return { keys, result, effect: { writes, balances: () => balances(keys.all, read, overlay(writes, read)) } };
}

export function overlay(writes: Writes, read: ReadAccount): ReadAccount {
  return (address) => (writes.has(address) ? (writes.get(address) ?? null) : read(address));
}

function balances(keys: string[], before: ReadAccount, after: ReadAccount): Balances {
  return {
    preBalances: keys.map((key) => before(key)?.lamports ?? 0),
    postBalances: keys.map((key) => after(key)?.lamports ?? 0),
    preTokenBalances: tokenBalances(keys, before),
    postTokenBalances: tokenBalances(keys, after),
  };
}
