import { bytesToNumberBE, numberToBytesBE } from "@noble/curves/utils.js";
import { keccak_256 } from "@noble/hashes/sha3.js";
import { bytesToHex, concatBytes, hexToBytes } from "@noble/hashes/utils.js";

export type Hex = `0x${string}`;

export const ZERO_HASH: Hex = `0x${"00".repeat(32)}`;

export function toHex(bytes: Uint8Array): Hex {
  return `0x${bytesToHex(bytes)}`;
}

export function fromHex(hex: string): Uint8Array {
  return hexToBytes(hex.slice(2));
}

/** 32 big-endian bytes for each integer: how both chains take points and public inputs. */
export function toWords(values: readonly bigint[]): Uint8Array {
  return concatBytes(...values.map((value) => numberToBytesBE(value, 32)));
}

export function fromWords(bytes: Uint8Array): bigint[] {
  return Array.from({ length: bytes.length / 32 }, (_, i) => bytesToNumberBE(bytes.subarray(32 * i, 32 * i + 32)));
}

export function keccak(...parts: Uint8Array[]): Hex {
  return toHex(keccak_256(concatBytes(...parts)));
}

/** A file's bytes travel as hex, wherever in the fields they are. */
export function withHex(value: unknown): unknown {
  if (value instanceof Uint8Array) return toHex(value);
  if (Array.isArray(value)) return value.map(withHex);
  if (typeof value !== "object" || value === null || Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, withHex(item)]));
}
