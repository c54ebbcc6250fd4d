import { bn254 } from "@noble/curves/bn254.js";
import { fromWords } from "../crypto/bytes.ts";
import { COORDINATE_MODULUS, readInteger } from "../crypto/field.ts";
import { type CommonErrorCode, failure, within } from "../errors.ts";
import { curveOfBits, curveRefusal } from "./scheme.ts";

/** An affine point, with (0, 0) for infinity, as in EIP-196. */
export type G1 = readonly [x: bigint, y: bigint];

/** An affine point in EIP-197's order: the imaginary half of each coordinate comes first. snarkjs has it second. */
export type G2 = readonly [xImaginary: bigint, xReal: bigint, yImaginary: bigint, yReal: bigint];

export interface KeyPoints {
  readonly alpha: G1;
  readonly beta: G2;
  readonly gamma: G2;
  readonly delta: G2;
  /** The constant term, then one point for each public input. */
  readonly ic: readonly G1[];
}

/** Well formed, and nothing more: its points may still be off the curve. */
export interface Proof {
  readonly a: G1;
  readonly b: G2;
  readonly c: G1;
}

/** From the 256 bytes that `encodeProof` writes. */
export function decodeProof(bytes: Uint8Array): Proof {
  const words = fromWords(bytes);
  return { a: words.slice(0, 2), b: words.slice(2, 6), c: words.slice(6) } as unknown as Proof;
}

export function isInfinity(point: G1 | G2): boolean {
  return point.every((coordinate) => coordinate === 0n);
}

export function curveG2(point: G2): InstanceType<typeof bn254.G2.Point> {
  const [x1, x0, y1, y0] = point;
  return isInfinity(point)
    ? bn254.G2.Point.ZERO
    : bn254.G2.Point.fromAffine({ x: { c0: x0, c1: x1 }, y: { c0: y0, c1: y1 } });
}

/** From one order of a G2 coordinate's halves to the other. */
export function swapHalves([x1, x0, y1, y0]: G2): G2 {
  return [x0, x1, y0, y1];
}

export function isInField(point: G1 | G2): boolean {
  return point.every((coordinate) => coordinate >= 0n && coordinate < COORDINATE_MODULUS);
}

/** Quick, as it leaves out the check of a G2 point's subgroup. */
export function isOnCurve(point: G1 | G2): boolean {
  if (!isInField(point)) return false;
  if (isInfinity(point)) return true;
  if (point.length === 2) {
    const [x, y] = point;
    return (y * y - x * x * x - 3n) % COORDINATE_MODULUS === 0n;
  }
  const { Fp2 } = bn254.fields;
  const [x, y] = [
    { c0: point[1], c1: point[0] },
    { c0: point[3], c1: point[2] },
  ];
  return Fp2.eql(Fp2.sqr(y), Fp2.add(Fp2.pow(x, 3n), bn254.G2.Point.CURVE().b));
}

/** Reads snarkjs' `[x, y, z]`. */
export function readG1(value: unknown, name: string, code: CommonErrorCode): G1 {
  return within(name, () => {
    if (!Array.isArray(value) || value.length < 2 || value.length > 3) throw failure(code, "expected [x, y, 1]");
    const [x, y, z = 1n] = value.map((item) => readCoordinate(item, code)) as [bigint, bigint, bigint?];
    if (z > 1n) throw failure(code, "expected an affine point, whose third coordinate is 1");
    return z === 0n ? [0n, 0n] : [x, y];
  });
}

/** Reads snarkjs' `[[xReal, xImaginary], [yReal, yImaginary], [1, 0]]`. */
export function readG2(value: unknown, name: string, code: CommonErrorCode): G2 {
  return within(name, () => {
    const isPair = (item: unknown): boolean => Array.isArray(item) && item.length === 2;
    if (!Array.isArray(value) || value.length < 2 || value.length > 3 || !value.every(isPair)) {
      throw failure(code, "expected [[x0, x1], [y0, y1], [1, 0]]");
    }
    const words = value.flat().map((item) => readCoordinate(item, code));
    const [x0, x1, y0, y1, z0 = 1n, z1 = 0n] = words as [bigint, bigint, bigint, bigint, bigint?, bigint?];
    if (z0 > 1n || z1 !== 0n) throw failure(code, "expected an affine point, whose third coordinate is [1, 0]");
    return z0 === 0n ? [0n, 0n, 0n, 0n] : [x1, x0, y1, y0];
  });
}

export function writeG1(point: G1): string[] {
  return isInfinity(point) ? ["0", "1", "0"] : [`${point[0]}`, `${point[1]}`, "1"];
}

export function writeG2([x1, x0, y1, y0]: G2): string[][] {
  return [
    [`${x0}`, `${x1}`],
    [`${y0}`, `${y1}`],
    ["1", "0"],
  ];
}

function readCoordinate(value: unknown, code: CommonErrorCode): bigint {
  const isLong = typeof value === "string" && /^(\d{78,240}|0x[\da-f]{65,200})$/i.test(value);
  const coordinate = isLong ? BigInt(value) : readInteger(value);
  const bits = coordinate.toString(2).length;
  const curve = curveOfBits(bits);
  if (curve) throw curveRefusal(`a coordinate has ${bits} bits, as on ${curve}`);
  if (coordinate < 0n || coordinate >> 256n)
    throw failure(code, "a coordinate is negative or over 256 bits, so not of BN254");
  return coordinate;
}
