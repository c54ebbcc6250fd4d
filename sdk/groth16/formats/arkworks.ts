// What ark-serialize writes for ark-groth16's types, compressed or not.
import { checkInputLimit } from "../limits.ts";
import type { G1, G2 } from "../points.ts";
import { decompress, infinity, offCurve, reversed, splitFlags, wordsOf } from "./binary-points.ts";
import {
  COMPRESSED,
  decodeKey,
  decodeProof,
  type KeyLayout,
  longCountAt,
  proofSize,
  type Sizes,
  UNCOMPRESSED,
} from "./layout.ts";
import type { InputsReading, KeyReading, ProofReading } from "./reading.ts";

const FLAGS = { infinity: 1, larger: 2, both: 3 } as const;

/** A prepared key and a proving key both begin with the key, and go on for at least this long. */
const LEAST_CONTINUATION = 384;

/** Little-endian, x before y and the real half first, with the flags in the last byte. */
export function arkworksPoint(bytes: Uint8Array, isCompressed: boolean): G1 | G2 {
  const { flags, words } = splitFlags(reversed(bytes));
  const xWords = isCompressed ? words.length : words.length / 2;
  if (flags === FLAGS.both) return offCurve(xWords);
  const x = words.slice(-xWords);
  if (flags === FLAGS.infinity) return (x.every((word) => word === 0n) ? infinity : offCurve)(xWords);
  // Beside a whole y the sign says nothing new, and 0.3 leaves it unset.
  return isCompressed
    ? decompress(x, flags === FLAGS.larger)
    : ([...x, ...words.slice(0, xWords)] as unknown as G1 | G2);
}

/** Alpha, beta, gamma, delta, and the counted points of the inputs. */
export function arkworksKeyLayout(bytes: Uint8Array, { g1, g2 }: Sizes): KeyLayout | undefined {
  const ic = g1 + 3 * g2 + 8;
  const icCount = longCountAt(bytes, ic - 8);
  const end = ic + icCount * g1;
  if (!(icCount > 0 && (end === bytes.length || end + LEAST_CONTINUATION <= bytes.length))) return undefined;
  return { alpha: 0, beta: g1, gamma: g1 + g2, delta: g1 + 2 * g2, ic, icCount, end };
}

export function arkworksKeys(bytes: Uint8Array): KeyReading[] {
  return [COMPRESSED, UNCOMPRESSED].flatMap((sizes) => {
    const layout = arkworksKeyLayout(bytes, sizes);
    return layout ? [{ format: "arkworks", key: decodeKey(bytes, layout, sizes, arkworksPoint) }] : [];
  });
}

export function arkworksProofs(bytes: Uint8Array): ProofReading[] {
  return [COMPRESSED, UNCOMPRESSED]
    .filter((sizes) => bytes.length === proofSize(sizes))
    .map((sizes) => ({ format: "arkworks", proof: decodeProof(bytes, sizes, arkworksPoint), isGuess: true }));
}

/** Field elements one after another, or a `Vec` of them, which begins with its length. */
export function arkworksInputs(bytes: Uint8Array): InputsReading[] {
  const isVector = bytes.length === 8 + 32 * longCountAt(bytes, 0);
  if (!isVector && bytes.length % 32 !== 0) return [];
  const elements = bytes.subarray(isVector ? 8 : 0);
  checkInputLimit(elements.length / 32);
  return [{ format: "arkworks", trait: "little-endian", values: wordsOf(reversed(elements)).reverse() }];
}
