import { invert } from "@noble/curves/abstract/modular.js";
import { bytesToNumberLE } from "@noble/curves/utils.js";
import { COORDINATE_MODULUS } from "../../crypto/field.ts";
import { failure } from "../../errors.ts";
import type { G1, G2, KeyPoints } from "../points.ts";
import { readSections } from "./sections.ts";

/** The sections of a Groth16 .zkey, by id. */
export const ZKEY = {
  protocol: 1,
  header: 2,
  ic: 3,
  terms: 4,
  a: 5,
  b1: 6,
  b2: 7,
  c: 8,
  h: 9,
  transcript: 10,
} as const;

/** Byte offsets in the header section, on BN254. Each modulus follows its own length. */
export const ZKEY_HEADER = {
  coordinateModulus: 4,
  fieldOrder: 40,
  wires: 72,
  publicSignals: 76,
  domainSize: 80,
  alpha1: 84,
  beta1: 148,
  beta2: 212,
  gamma2: 340,
  delta1: 468,
  delta2: 532,
  length: 660,
} as const;

const FROM_MONTGOMERY = invert(1n << 256n, COORDINATE_MODULUS);

/** The verification key inside a proving key, unchecked. Unlike snarkjs' export, this starts no threads. */
export function keyInZkey(zkey: Uint8Array): KeyPoints {
  const sections = readSections(zkey, "zkey");
  const [header, ic] = [sections.get(ZKEY.header), sections.get(ZKEY.ic)];
  if (header?.length !== ZKEY_HEADER.length || !ic?.length || ic.length % 64 !== 0) {
    throw failure("invalid_circuit", "not a Groth16 proving key on BN254");
  }
  return {
    alpha: g1At(header, ZKEY_HEADER.alpha1),
    beta: g2At(header, ZKEY_HEADER.beta2),
    gamma: g2At(header, ZKEY_HEADER.gamma2),
    delta: g2At(header, ZKEY_HEADER.delta2),
    ic: Array.from({ length: ic.length / 64 }, (_, i) => g1At(ic, 64 * i)),
  };
}

function g1At(bytes: Uint8Array, at: number): G1 {
  return [coordinateAt(bytes, at), coordinateAt(bytes, at + 32)];
}

function g2At(bytes: Uint8Array, at: number): G2 {
  const [[xReal, xImaginary], [yReal, yImaginary]] = [g1At(bytes, at), g1At(bytes, at + 64)];
  return [xImaginary, xReal, yImaginary, yReal];
}

function coordinateAt(bytes: Uint8Array, at: number): bigint {
  return (bytesToNumberLE(bytes.subarray(at, at + 32)) * FROM_MONTGOMERY) % COORDINATE_MODULUS;
}
