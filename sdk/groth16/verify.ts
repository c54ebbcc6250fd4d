import { toWords } from "../crypto/bytes.ts";
import { readFieldElement } from "../crypto/field.ts";
import { callEngine } from "../engine/engine.ts";
import { failure } from "../errors.ts";
import { proofDefect } from "./defects.ts";
import { inputCount, type VerificationKey } from "./key.ts";
import type { KeyPoints, Proof } from "./points.ts";

export type Verdict = { valid: true } | { valid: false; reason: string };

export const DOES_NOT_HOLD = "the proof does not hold for this key and these public inputs";

/** Checks a proof off chain, with the chains' verdict. Throws where the inputs do not fit the key. */
export function verifyProof(key: VerificationKey, proof: Proof, inputs: readonly bigint[]): Verdict {
  checkInputCount(key, inputs);
  const scalars = inputs.map(readFieldElement);
  const defect = proofDefect(proof);
  if (defect) return { valid: false, reason: defect };
  return equationHolds(key, proof, scalars) ? { valid: true } : { valid: false, reason: DOES_NOT_HOLD };
}

/** The pairing equation, and B's subgroup. It throws for a point off the curve, and for an input outside the field. */
export function equationHolds(key: KeyPoints, { a, b, c }: Proof, inputs: readonly bigint[]): boolean {
  const words = toWords([a, b, c, key.alpha, key.beta, key.gamma, key.delta, ...key.ic, inputs].flat());
  return callEngine("holds", [inputs.length], words)[0] === 1;
}

export function checkInputCount(key: VerificationKey, inputs: readonly bigint[]): void {
  const [expected, given] = [inputCount(key), inputs.length];
  if (given !== expected) {
    const hint =
      given === expected + 1 && inputs[0] === 1n ? "; the constant 1 that begins a witness is not an input" : "";
    const message = `the key takes ${expected} public input${expected === 1 ? "" : "s"}, not ${given}${hint}`;
    throw failure("wrong_input_count", message, { expected, given });
  }
}
