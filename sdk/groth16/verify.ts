import { bn254 } from "@noble/curves/bn254.js";
import { failure } from "../errors.ts";
import { readFieldElement } from "../field.ts";
import { inputCount, type VerificationKey } from "./key.ts";
import { curveG1, curveG2, pointDefect } from "./points.ts";
import type { Proof } from "./proof.ts";

export type Verdict = { valid: true } | { valid: false; reason: string };

/** Checks a proof off chain, with the chains' verdict. Throws where the inputs do not fit the key. */
export function verifyProof(key: VerificationKey, proof: Proof, inputs: readonly bigint[]): Verdict {
  checkInputCount(key, inputs);
  const scalars = [1n, ...inputs.map(readFieldElement)];
  for (const name of ["a", "b", "c"] as const) {
    const defect = pointDefect(proof[name]);
    if (defect) return { valid: false, reason: `the proof's pi_${name} ${defect}` };
  }
  const statement = key.ic
    .map((point, i) => curveG1(point).multiplyUnsafe(scalars[i] as bigint))
    .reduce((sum, term) => sum.add(term));
  // A pair with a point at infinity contributes 1, and the library refuses it.
  const pairs = [
    { g1: curveG1(proof.a).negate(), g2: curveG2(proof.b) },
    { g1: curveG1(key.alpha), g2: curveG2(key.beta) },
    { g1: statement, g2: curveG2(key.gamma) },
    { g1: curveG1(proof.c), g2: curveG2(key.delta) },
  ].filter(({ g1, g2 }) => !g1.is0() && !g2.is0());
  const { Fp12 } = bn254.fields;
  if (Fp12.eql(bn254.pairingBatch(pairs), Fp12.ONE)) return { valid: true };
  return { valid: false, reason: "the proof does not hold for this key and these public inputs" };
}

export function checkInputCount(key: VerificationKey, inputs: readonly bigint[]): void {
  const [expected, given] = [inputCount(key), inputs.length];
  if (given !== expected) {
    const message = `the key takes ${expected} public input${expected === 1 ? "" : "s"}, not ${given}`;
    throw failure("wrong_input_count", message, { expected, given });
  }
}
