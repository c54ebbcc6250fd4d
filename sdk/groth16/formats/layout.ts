// Where the points lie in a binary key or proof. gnark and arkworks differ only in this and in how a point is written.

import { checkInputLimit } from "../limits.ts";
import type { G1, G2, KeyPoints, Proof } from "../points.ts";
import { viewOf } from "./sections.ts";

/** The bytes that a point of each group takes. */
export interface Sizes {
  g1: number;
  g2: number;
}

export const COMPRESSED: Sizes = { g1: 32, g2: 64 };
export const UNCOMPRESSED: Sizes = { g1: 64, g2: 128 };

export type PointDecoder = (bytes: Uint8Array, isCompressed: boolean) => G1 | G2;

/** Byte offsets. */
export interface KeyLayout {
  alpha: number;
  beta: number;
  gamma: number;
  delta: number;
  ic: number;
  icCount: number;
  end: number;
}

/** A big-endian 32-bit length, as Go writes one; NaN past the end. */
export function countAt(bytes: Uint8Array, at: number): number {
  return at + 4 <= bytes.length ? viewOf(bytes).getUint32(at) : Number.NaN;
}

/** A little-endian 64-bit length, as Rust writes one; NaN past the end. */
export function longCountAt(bytes: Uint8Array, at: number): number {
  return at + 8 <= bytes.length ? Number(viewOf(bytes).getBigUint64(at, true)) : Number.NaN;
}

export function decodeKey(bytes: Uint8Array, layout: KeyLayout, sizes: Sizes, decode: PointDecoder): KeyPoints {
  checkInputLimit(layout.icCount - 1);
  const { g1, g2 } = pointsIn(bytes, sizes, decode);
  const ic = Array.from({ length: layout.icCount }, (_, i) => g1(layout.ic + i * sizes.g1));
  return { alpha: g1(layout.alpha), beta: g2(layout.beta), gamma: g2(layout.gamma), delta: g2(layout.delta), ic };
}

export function proofSize({ g1, g2 }: Sizes): number {
  return 2 * g1 + g2;
}

export function decodeProof(bytes: Uint8Array, sizes: Sizes, decode: PointDecoder): Proof {
  const { g1, g2 } = pointsIn(bytes, sizes, decode);
  return { a: g1(0), b: g2(sizes.g1), c: g1(sizes.g1 + sizes.g2) };
}

function pointsIn(bytes: Uint8Array, sizes: Sizes, decode: PointDecoder): { g1(at: number): G1; g2(at: number): G2 } {
  return {
    g1: (at) => decode(bytes.subarray(at, at + sizes.g1), sizes === COMPRESSED) as G1,
    g2: (at) => decode(bytes.subarray(at, at + sizes.g2), sizes === COMPRESSED) as G2,
  };
}
