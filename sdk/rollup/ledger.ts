// What operations do to accounts. The circuit proves the same.
import { endsEpoch, type Line, needsSignature, type Operation, setsKey } from "./operation.ts";

export interface Account {
  key: bigint;
  /** How many exits and new keys it has had. A signature holds for one epoch. */
  epoch: number;
  nonce: number;
  balance: bigint;
}

/** A `Map` is one, and so is an `AccountTree`. */
export interface Ledger {
  get(account: number): Account | undefined;
  set(account: number, state: Account): unknown;
}

export const NOT_OPEN: Account = { key: 0n, epoch: 0, nonce: 0, balance: 0n };

export const KEY_BITS = 208;

/** The epoch and the key in one word, as a leaf and the chain's member have them. */
export const signerOf = ({ key, epoch }: Account): bigint => (BigInt(epoch) << BigInt(KEY_BITS)) + key;

/** The first half of an operation: its own account. */
export function senderAfter({ key, epoch, nonce, balance }: Account, line: Line): Account {
  return {
    key: setsKey(line) ? (line.key as bigint) : key,
    epoch: epoch + Number(endsEpoch(line)),
    nonce: nonce + Number(needsSignature(line)),
    balance: balance + balanceChange(line),
  };
}

/** For the operation's own account. */
export function balanceChange({ kind, amount, fee }: Operation): bigint {
  return kind === "deposit" ? amount : -amount - fee;
}

/** The second half, for the account `to`. */
export function recipientAfter(recipient: Account, line: Line): Account {
  return line.kind === "transfer" ? { ...recipient, balance: recipient.balance + line.amount } : recipient;
}

/** It checks nothing. */
export function applyLine(ledger: Ledger, line: Line): void {
  ledger.set(line.account, senderAfter(ledger.get(line.account) ?? NOT_OPEN, line));
  if (line.kind === "transfer") ledger.set(line.to, recipientAfter(ledger.get(line.to) ?? NOT_OPEN, line));
}
