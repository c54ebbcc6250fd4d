import { sha256 } from "../../host/sha256.ts";
import { fromHex, type Hex, toHex } from "../../sdk/crypto/bytes.ts";

/**
 * A .zkey file ends with a ceremony's transcript: a 64-byte hash, and a count of contributions. A solo key has no ceremony,
 * and holds there the hash of its constraints and a checksum of everything before that checksum.
 */
const FROM_END = { constraintsHash: -68, checksum: -36, contributions: -4 } as const;

export const SOLO_MARK_LENGTH: number = -FROM_END.constraintsHash;

export function markSolo(zkey: Uint8Array, constraintsHash: Hex): void {
  zkey.set(fromHex(constraintsHash), zkey.length + FROM_END.constraintsHash);
  zkey.set(fromHex(sha256(zkey.subarray(0, FROM_END.checksum))), zkey.length + FROM_END.checksum);
}

/** The hash of the constraints that a key was made for, if it is a solo key and undamaged. */
export function soloKeyConstraints(zkey: Uint8Array): Hex | undefined {
  const checksum = toHex(zkey.subarray(FROM_END.checksum, FROM_END.contributions));
  if (sha256(zkey.subarray(0, FROM_END.checksum)) !== checksum) return undefined;
  return toHex(zkey.subarray(FROM_END.constraintsHash, FROM_END.checksum));
}
