// An operation, as circuits/lib/rollup.circom packs and signs it.
import { poseidon4 } from "poseidon-lite/poseidon4";
import type { PublicKey, Signature } from "../crypto/eddsa.ts";
import { domainTag } from "../crypto/field.ts";

/** Each one's number is its place here, from 1. Zero is padding. */
export const KINDS = ["open", "deposit", "exit", "transfer", "withdraw", "rekey"] as const;
export type Kind = (typeof KINDS)[number];

export interface Operation {
  kind: Kind;
  account: number;
  /** Of a transfer, or the account whose owner may claim a withdrawal. Otherwise zero, as is the fee. */
  to: number;
  amount: bigint;
  fee: bigint;
}

/** How long a signature holds. */
export interface Life {
  /** The account's. An exit or a new key ends it. */
  epoch: number;
  /** The number of the last batch that may hold it. */
  lastSequence: number;
}

export interface SignedOperation extends Operation, Life {
  nonce: number;
  publicKey: PublicKey;
  signature: Signature;
}

/** What proving an operation takes. `key` is an opening's or a rekey's. */
export type Line = Operation & Partial<SignedOperation> & { key?: bigint };

export const kindNumber = (kind: Kind): number => KINDS.indexOf(kind) + 1;
export const kindNamed = (number: number): Kind => KINDS[number - 1] as Kind;
export const needsSignature = ({ kind }: Pick<Operation, "kind">): boolean =>
  kind === "transfer" || kind === "withdraw";
export const setsKey = ({ kind }: Pick<Operation, "kind">): boolean => kind === "open" || kind === "rekey";
export const endsEpoch = ({ kind }: Pick<Operation, "kind">): boolean => kind === "exit" || kind === "rekey";

/** Whether no batch can hold it any more. @param now The account's epoch under the root, and the newest batch. */
export function isVoid({ epoch, lastSequence }: Life, now: { epoch: number; sequence: number }): boolean {
  return epoch < now.epoch || lastSequence <= now.sequence;
}

/** The id has the chain, the contract and the terms in it. */
export const domainOf = (rollupId: string): bigint => BigInt(rollupId) >> 8n;

export function packOperation({ kind, account, to, amount, fee, key }: Line): bigint {
  const rest = key ?? (BigInt(to) << 176n) | (amount << 64n) | fee;
  return (BigInt(kindNumber(kind)) << 240n) | (BigInt(account) << 208n) | rest;
}

export function operationMessage(rollupId: string, operation: Operation & Life & { nonce: number }): bigint {
  const { epoch, lastSequence, nonce } = operation;
  const life = (BigInt(epoch) << 64n) + (BigInt(lastSequence) << 32n) + BigInt(nonce);
  return poseidon4([domainTag("proofrail/rollup-operation/v2"), domainOf(rollupId), packOperation(operation), life]);
}

/** As an event spells one. */
export type LoggedOperation = Record<"kind" | "account" | "to", number> & Record<"amount" | "fee", string>;

export function readLogged({ kind, account, to, amount, fee }: LoggedOperation): Operation {
  return { kind: kindNamed(kind), account, to, amount: BigInt(amount), fee: BigInt(fee) };
}
