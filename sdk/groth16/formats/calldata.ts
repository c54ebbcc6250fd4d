// The arguments of a Solidity verifier: A, B with its imaginary halves first, C, and perhaps the inputs.

import { readInteger } from "../../crypto/field.ts";
import { within } from "../../errors.ts";
import { checkInputLimit, MAX_KEY_INPUTS } from "../limits.ts";
import type { Proof } from "../points.ts";
import { type G1, type G2, readG1, readG2, swapHalves } from "../points.ts";
import { wordsOf } from "./binary-points.ts";
import type { InputsReading, ProofReading } from "./reading.ts";

const PROOF_WORDS = 8;
export const SELECTOR_BYTES = 4;

export function proofOfWords(words: readonly bigint[]): Proof {
  const point = (from: number, to: number): unknown => words.slice(from, to);
  return { a: point(0, 2) as G1, b: point(2, 6) as G2, c: point(6, 8) as G1 };
}

export function readIntegers(list: readonly unknown[]): bigint[] {
  checkInputLimit(list.length);
  return list.map((value, i) => within(`input ${i}`, () => readInteger(value)));
}

/** `[a, b, c, inputs]`, `[words, inputs]` or the words alone. */
export function calldataProofs(json: unknown): ProofReading[] {
  if (!Array.isArray(json)) return [];
  const [first, second, third, fourth] = json;
  if (json.length === 2 && Array.isArray(second) && first?.length === PROOF_WORDS) {
    return flatProofs(first).map((reading) => ({ ...reading, carried: carrying(readIntegers(second)) }));
  }
  if (![3, 4].includes(json.length) || !json.every(Array.isArray) || !Array.isArray(second[0])) return flatProofs(json);
  const proof = {
    a: readG1(first, "A", "malformed_proof"),
    b: swapHalves(readG2(second, "B", "malformed_proof")),
    c: readG1(third, "C", "malformed_proof"),
  };
  return [{ format: "calldata", proof, carried: fourth && carrying(readIntegers(fourth)) }];
}

/** ABI-encoded, with or without a function's selector. The inputs are an array of fixed or of dynamic length. */
export function abiProofs(bytes: Uint8Array): ProofReading[] {
  const body = bytes.subarray(bytes.length % 32 === SELECTOR_BYTES ? SELECTOR_BYTES : 0);
  const count = body.length / 32 - PROOF_WORDS;
  if (!Number.isInteger(count) || count < 0 || count > MAX_KEY_INPUTS + 2) return [];
  const words = wordsOf(body);
  const rest = words.slice(PROOF_WORDS);
  const isDynamic = rest[0] === BigInt(32 * (PROOF_WORDS + 1)) && rest[1] === BigInt(count - 2);
  const carried = count > 0 ? carrying(rest.slice(isDynamic ? 2 : 0)) : undefined;
  return [{ format: "calldata", proof: proofOfWords(words), isGuess: true, carried }];
}

export function wordInputs(bytes: Uint8Array): InputsReading[] {
  if (bytes.length % 32 !== 0) return [];
  checkInputLimit(bytes.length / 32);
  return [{ format: "calldata", trait: "big-endian", values: wordsOf(bytes) }];
}

export function flatProofs(list: unknown): ProofReading[] {
  if (!Array.isArray(list) || list.length < PROOF_WORDS || list.some((item) => typeof item === "object")) return [];
  const pair = (at: number): G1 => readG1(list.slice(at, at + 2), `words ${at} and ${at + 1}`, "malformed_proof");
  const proof = proofOfWords([0, 2, 4, 6].flatMap(pair));
  const carried = list.length > PROOF_WORDS ? carrying(readIntegers(list.slice(PROOF_WORDS))) : undefined;
  return [{ format: "calldata", proof, isGuess: true, carried }];
}

function carrying(values: bigint[]): InputsReading[] {
  return [{ format: "calldata", values }];
}
