import { bytesToNumberBE } from "@noble/curves/utils.js";
import { randomBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import { failure, quote } from "../errors.ts";
import { keccak } from "./bytes.ts";

/** The order of BN254's groups: circuit signals and public inputs are below it. */
export const FIELD_ORDER = 21888242871839275222246405745257275088548364400416034343698204186575808495617n;

/** The modulus of BN254's point coordinates. */
export const COORDINATE_MODULUS = 21888242871839275222246405745257275088696311157297823662689037894645226208583n;

/** Reads a decimal string, a 0x-hex string, a safe integer or a bigint. It may be negative. */
export function readInteger(value: unknown): bigint {
  if (typeof value === "bigint") return value;
  if (typeof value === "number") {
    if (Number.isSafeInteger(value)) return BigInt(value);
    const cause =
      Math.abs(value) > Number.MAX_SAFE_INTEGER ? "has lost precision; write it as a string" : "is not whole";
    throw failure("invalid_number", `the number ${value} ${cause}`);
  }
  if (typeof value === "string" && /^(-?\d{1,100}|0x[\da-f]{1,100})$/i.test(value.trim())) return BigInt(value.trim());
  throw failure("invalid_number", `expected an integer in decimal or 0x-hex, got ${quote(value)}`);
}

/** Reads an element of the scalar field. One outside it is refused, never reduced: it would alias another. */
export function readFieldElement(value: unknown): bigint {
  const integer = readInteger(value);
  if (integer < 0n) throw failure("input_out_of_field", `${integer} is negative`);
  if (integer >= FIELD_ORDER) throw failure("input_out_of_field", `${integer} is at or above the field order`);
  return integer;
}

/** ASCII text as one big-endian integer, as in circuits/lib/domains.circom. */
export function domainTag(text: string): bigint {
  return bytesToNumberBE(utf8ToBytes(text));
}

/** The top 248 bits of the Keccak-256 of a text, and of any bytes after it. */
export function hashToField(text: string, ...after: Uint8Array[]): bigint {
  return BigInt(keccak(utf8ToBytes(text), ...after)) >> 8n;
}

/** 248 random bits: the most whole bytes that are always below the field order. */
export function randomSalt(): bigint {
  return bytesToNumberBE(randomBytes(31));
}
