import bs58 from "bs58";
import { failure, quote } from "../../errors.ts";

export function isBase58(value: unknown, length: number): value is string {
  // Decoding takes time quadratic in the text's length.
  return typeof value === "string" && value.length <= 2 * length && bs58.decodeUnsafe(value)?.length === length;
}

export function readSolanaAddress(value: unknown): string {
  if (isBase58(value, 32)) return value;
  throw failure("invalid_address", `expected a Solana address, 32 bytes in base58, got ${quote(value)}`);
}
