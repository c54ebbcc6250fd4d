// An operation, as circuits/lib/rollup.circom packs and signs it.
import { poseidon4 } from "poseidon-lite/poseidon4";
import type { PublicKey, Signature } from "../crypto/eddsa.ts";
import { domainTag } from "../crypto/field.ts";

/** Each one's number is its place here, from 1. Zero is padding. */
export const KINDS = ["open", "deposit", "exit", "transfer", "withdraw"] as const;
export type Kind = (typeof KINDS)[number];

export interface Operation {
  kind: Kind;
  account: number;
  /** Of a transfer, or the account whose owner may claim a withdrawal. Otherwise zero, as is the fee. */
  to: number;
  amount: bigint;
  fee: bigint;
}

export interface SignedOperation extends Operation {
  nonce: number;
  publicKey: PublicKey;
  signature: Signature;
}

/** What proving an operation takes. `key` is an opening's. */
export type Line = Operation & Partial<SignedOperation> & { key?: bigint };

export const kindNumber = (kind: Kind): number => KINDS.indexOf(kind) + 1;
export const kindNamed = (number: number): Kind => KINDS[number - 1] as Kind;
export const needsSignature = ({ kind }: Pick<Operation, "kind">): boolean =>
  kind === "transfer" || kind === "withdraw";

/** The id has the chain, the contract and the terms in it. */
export const domainOf = (rollupId: string): bigint => BigInt(rollupId) >> 8n;

export function packOperation({ kind, account, to, amount, fee, key }: Line): bigint {
  const rest = key ?? (BigInt(to) << 176n) | (amount << 64n) | fee;
  return (BigInt(kindNumber(kind)) << 240n) | (BigInt(account) << 208n) | rest;
}

export function operationMessage(rollupId: string, operation: Operation & { nonce: number }): bigint {
  const tag = domainTag("proofrail/rollup-operation/v1");
  return poseidon4([tag, domainOf(rollupId), packOperation(operation), operation.nonce]);
}

/** As an event spells one. */
export type LoggedOperation = Record<"kind" | "account" | "to", number> & Record<"amount" | "fee", string>;

export function readLogged({ kind, account, to, amount, fee }: LoggedOperation): Operation {
  return { kind: kindNamed(kind), account, to, amount: BigInt(amount), fee: BigInt(fee) };
}
