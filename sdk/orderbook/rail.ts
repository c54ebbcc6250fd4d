// The circuit's packed public inputs, as the contracts build them.

import { utf8ToBytes } from "@noble/hashes/utils.js";
import { poseidon3 } from "poseidon-lite/poseidon3";
import { type Hex, keccak, toHex, toWords } from "../crypto/bytes.ts";
import type { PublicKey } from "../crypto/eddsa.ts";
import { domainTag } from "../crypto/field.ts";
import { parseFields } from "../parsing/schema.ts";
import { reservationIdField } from "./fields.ts";

const ATTESTOR_DOMAIN = domainTag("proofrail/attestor/v1");

/** The lowest 160 bits of its key's hash. */
export function attestorIdOf(key: PublicKey): Hex {
  return toHex(toWords([poseidon3([ATTESTOR_DOMAIN, ...key])]).subarray(12));
}

export function methodId(method: string): bigint {
  return BigInt(keccak(utf8ToBytes(method))) >> 192n;
}

export function railOf({ attestor, currency, method }: { attestor: string; currency: string; method: string }): bigint {
  return (BigInt(attestor) << 88n) | (domainTag(currency) << 64n) | methodId(method);
}

export function readRail(rail: bigint): { attestor: Hex; currency: string } {
  const bytes = toWords([rail]);
  return { attestor: toHex(bytes.subarray(1, 21)), currency: String.fromCharCode(...bytes.subarray(21, 24)) };
}

export function claimOf(it: { reference: string; fiatAmount: string; reservedAt: number; payBy: number }): bigint {
  return (
    (BigInt(parseFields(reservationIdField, it.reference)) << 128n) |
    (BigInt(it.fiatAmount) << 80n) |
    (BigInt(it.reservedAt) << 40n) |
    BigInt(it.payBy)
  );
}
