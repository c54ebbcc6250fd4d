import { callEngine } from "../engine/engine.ts";
import { fromWords, toWords } from "./bytes.ts";
import { FIELD_ORDER } from "./field.ts";

/**
 * circomlib's Poseidon of two or three numbers, in WebAssembly, for trees that take thousands of hashes.
 * A number above the field is reduced, as the contracts' Poseidon reduces it.
 */
export function treeHash(inputs: readonly (bigint | number | string)[]): bigint {
  const words = toWords(inputs.map((input) => BigInt(input) % FIELD_ORDER));
  return fromWords(callEngine("poseidon", [inputs.length], words))[0] as bigint;
}
