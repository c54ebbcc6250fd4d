// What gnark's WriteTo, WriteRawTo, MarshalSolidity and MarshalBinary write.
import { failure } from "../../errors.ts";
import { checkInputLimit } from "../limits.ts";
import { type G1, type G2, isInfinity, isOnCurve } from "../points.ts";
import { decompress, infinity, offCurve, splitFlags, wordsOf } from "./binary-points.ts";
import {
  COMPRESSED,
  countAt,
  decodeKey,
  decodeProof,
  type KeyLayout,
  proofSize,
  type Sizes,
  UNCOMPRESSED,
} from "./layout.ts";
import type { InputsReading, KeyReading, ProofReading } from "./reading.ts";

const FLAGS = { infinity: 1, smaller: 2, larger: 3 } as const;

export function commitmentRefusal(what: "key" | "proof"): Error {
  const cause = "which api.Commit, range checks and emulated fields add";
  const message = `this gnark ${what} has a Pedersen commitment (${cause}); only plain Groth16 is supported`;
  return failure("unsupported_protocol", message);
}

/** Big-endian, with the imaginary half first: uncompressed, that is the EVM's own order. */
export function gnarkPoint(bytes: Uint8Array, isCompressed: boolean): G1 | G2 {
  if (!isCompressed) return wordsOf(bytes) as unknown as G1 | G2;
  const { flags, words } = splitFlags(bytes);
  if (flags >= FLAGS.smaller) return decompress(words, flags === FLAGS.larger);
  return (flags === FLAGS.infinity && words.every((word) => word === 0n) ? infinity : offCurve)(words.length);
}

/** Alpha, beta in G1, beta, gamma, delta in G1, delta, and the counted points of the inputs. */
export function gnarkKeyLayout(bytes: Uint8Array, { g1, g2 }: Sizes): KeyLayout | undefined {
  const ic = 3 * g1 + 3 * g2 + 4;
  const icCount = countAt(bytes, ic - 4);
  const end = ic + icCount * g1;
  if (!(icCount > 0 && end <= bytes.length)) return undefined;
  return { alpha: 0, beta: 2 * g1, gamma: 2 * g1 + g2, delta: 3 * g1 + 2 * g2, ic, icCount, end };
}

export function gnarkKeys(bytes: Uint8Array): KeyReading[] {
  return [COMPRESSED, UNCOMPRESSED].flatMap((sizes) => {
    const layout = gnarkKeyLayout(bytes, sizes);
    if (!layout) return [];
    const rest = bytes.subarray(layout.end);
    const commitments = countAt(rest, 0);
    // Each commitment has a counted list, and together they have a key of at least two G2 points.
    if (commitments > 0 && rest.length >= 4 + 4 * commitments + 128) throw commitmentRefusal("key");
    // After an empty list of commitments come no keys for them, or in 0.9 and 0.10 one key that nothing uses.
    const isPlain =
      commitments === 0 && (rest.length === 8 ? countAt(rest, 4) === 0 : [132, 260].includes(rest.length));
    if (rest.length > 0 && !isPlain) return [];
    return [{ format: "gnark", key: decodeKey(bytes, layout, sizes, gnarkPoint) }];
  });
}

/** A, B and C; since 0.9, then the counted commitments and one point that proves knowledge of them. */
export function gnarkProofs(bytes: Uint8Array): ProofReading[] {
  return [COMPRESSED, UNCOMPRESSED].flatMap((sizes) => {
    const size = proofSize(sizes);
    const commitments = bytes.length === size ? 0 : countAt(bytes, size);
    if (bytes.length !== size && bytes.length !== size + 4 + (commitments + 1) * sizes.g1) return [];
    const proof = decodeProof(bytes, sizes, gnarkPoint);
    if (commitments === 0) return [{ format: "gnark", proof, isGuess: true }];
    if (isOnCurve(proof.a) && !isInfinity(proof.a)) throw commitmentRefusal("proof");
    return [];
  });
}

/** The counts of public and of secret values, their sum, and the values. Up to 0.7, only the sum and the values. */
export function gnarkWitness(bytes: Uint8Array): InputsReading[] {
  const [first, secret, total] = [countAt(bytes, 0), countAt(bytes, 4), countAt(bytes, 8)];
  const isCurrent = first + secret === total && bytes.length === 12 + 32 * total;
  if (!isCurrent && bytes.length !== 4 + 32 * first) return [];
  checkInputLimit(first);
  const start = isCurrent ? 12 : 4;
  return [{ format: "gnark", values: wordsOf(bytes.subarray(start, start + 32 * first)) }];
}
