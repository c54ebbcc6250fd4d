// What operations do to accounts. The circuit proves the same.
import { type Line, needsSignature } from "./operation.ts";

export interface Account {
  key: bigint;
  nonce: number;
  balance: bigint;
}

/** A `Map` is one, and so is an `AccountTree`. */
export interface Ledger {
  get(account: number): Account | undefined;
  set(account: number, state: Account): unknown;
}

export const NOT_OPEN: Account = { key: 0n, nonce: 0, balance: 0n };

/** The first half of an operation: its own account. */
export function senderAfter({ key, nonce, balance }: Account, line: Line): Account {
  if (line.kind === "open") return { key: line.key as bigint, nonce, balance };
  if (line.kind === "deposit") return { key, nonce, balance: balance + line.amount };
  return { key, nonce: nonce + Number(needsSignature(line)), balance: balance - line.amount - line.fee };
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
