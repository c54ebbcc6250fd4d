// Points from bytes. Nothing is refused here: bytes that are no point give one off the curve, which checks then name.
import { bn254 } from "@noble/curves/bn254.js";
import { bytesToNumberBE } from "@noble/curves/utils.js";
import { COORDINATE_MODULUS } from "../../crypto/field.ts";
import type { G1, G2 } from "../points.ts";

const { Fp, Fp2 } = bn254.fields;

/** BN254's coordinates leave the top two bits of a word free. */
export function splitFlags(bytes: Uint8Array): { flags: number; words: bigint[] } {
  const words = wordsOf(bytes);
  const first = words[0] as bigint;
  return { flags: Number(first >> 254n), words: words.with(0, BigInt.asUintN(254, first)) };
}

export function wordsOf(bytes: Uint8Array): bigint[] {
  return Array.from({ length: bytes.length / 32 }, (_, i) => bytesToNumberBE(bytes.subarray(32 * i, 32 * i + 32)));
}

/** A copy: `Buffer`'s `slice` is not one. */
export function reversed(bytes: Uint8Array): Uint8Array {
  return Uint8Array.from(bytes).reverse();
}

/** Stands for bytes whose flags their format does not allow. */
export function offCurve(xWords: number): G1 | G2 {
  return xWords === 1 ? [0n, 1n] : [0n, 0n, 0n, 1n];
}

export function infinity(xWords: number): G1 | G2 {
  return xWords === 1 ? [0n, 0n] : [0n, 0n, 0n, 0n];
}

/**
 * @param x One word, or the imaginary and the real half.
 * @param isLarger Which of y and -y. gnark and arkworks both compare the imaginary halves first.
 */
export function decompress(x: readonly bigint[], isLarger: boolean): G1 | G2 {
  const y = rootAt(x);
  // Had y = 1 been on the curve, there would have been a root.
  if (!y) return [...x, ...offCurve(x.length).slice(x.length)] as unknown as G1 | G2;
  const leading = y.find((half) => half !== 0n) ?? 0n;
  const isRight = leading > COORDINATE_MODULUS / 2n === isLarger;
  return [...x, ...(isRight ? y : y.map((half) => Fp.neg(half)))] as unknown as G1 | G2;
}

function rootAt(words: readonly bigint[]): bigint[] | undefined {
  if (words.some((word) => word >= COORDINATE_MODULUS)) return undefined;
  const [first, real] = words as [bigint, bigint?];
  try {
    if (real === undefined) return [Fp.sqrt(Fp.add(Fp.pow(first, 3n), 3n))];
    const { c0, c1 } = Fp2.sqrt(Fp2.add(Fp2.pow({ c0: real, c1: first }, 3n), bn254.G2.Point.CURVE().b));
    return [c1, c0];
  } catch {
    return undefined;
  }
}
