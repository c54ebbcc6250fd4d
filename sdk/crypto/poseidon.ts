import { poseidon1 } from "poseidon-lite/poseidon1";
import { poseidon2 } from "poseidon-lite/poseidon2";
import { poseidon3 } from "poseidon-lite/poseidon3";
import { poseidon4 } from "poseidon-lite/poseidon4";
import { poseidon5 } from "poseidon-lite/poseidon5";
import { failure } from "../errors.ts";
import { readFieldElement } from "./field.ts";

const BY_LENGTH = [poseidon1, poseidon2, poseidon3, poseidon4, poseidon5];

/**
 * circomlib's `Poseidon(n)`, of one to five field elements.
 * @example poseidon([domainTag("ballot/voter/v1"), secret])
 */
export function poseidon(inputs: readonly (bigint | number | string)[]): bigint {
  const hash = BY_LENGTH[inputs.length - 1];
  if (!hash) throw failure("wrong_input_count", `poseidon takes 1 to ${BY_LENGTH.length} inputs, not ${inputs.length}`);
  return hash(inputs.map(readFieldElement));
}
