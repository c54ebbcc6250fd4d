import { bn254 } from "@noble/curves/bn254.js";
import { readFieldElement } from "../crypto/field.ts";
import { failure } from "../errors.ts";
import { inputCount, type VerificationKey } from "./key.ts";
import type { Proof } from "./points.ts";
import { curveG1, curveG2, type G2, pointDefect } from "./points.ts";

export type Verdict = { valid: true } | { valid: false; reason: string };

export const DOES_NOT_HOLD = "the proof does not hold for this key and these public inputs";

const { Fp12 } = bn254.fields;

/** Checks a proof off chain, with the chains' verdict. Throws where the inputs do not fit the key. */
export function verifyProof(key: VerificationKey, proof: Proof, inputs: readonly bigint[]): Verdict {
  checkInputCount(key, inputs);
  const scalars = inputs.map(readFieldElement);
  const defect = proofDefect(proof);
  if (defect) return { valid: false, reason: defect };
  return equationOf(key, proof).withInputs(scalars).holds() ? { valid: true } : { valid: false, reason: DOES_NOT_HOLD };
}

export function proofDefect(proof: Proof): string | undefined {
  for (const name of ["a", "b", "c"] as const) {
    const defect = pointDefect(proof[name]);
    if (defect) return `the proof's ${name.toUpperCase()} (pi_${name}) ${defect}`;
  }
  return undefined;
}

export interface Equation {
  withInputs(inputs: readonly bigint[]): { holds(negated?: "a" | "c"): boolean };
}

/** Keeps the Miller loops apart, so that trying other inputs costs one more, and a negated point none. */
export function equationOf(key: VerificationKey, proof: Proof): Equation {
  // A pair with a point at infinity contributes 1, and the library refuses it.
  const loop = (g1: ReturnType<typeof curveG1>, point: G2): typeof Fp12.ONE => {
    const g2 = curveG2(point);
    return g1.is0() || g2.is0() ? Fp12.ONE : bn254.pairing(g1, g2, false);
  };
  const a = loop(curveG1(proof.a).negate(), proof.b);
  const c = loop(curveG1(proof.c), key.delta);
  const constant = loop(curveG1(key.alpha), key.beta);
  return {
    withInputs(inputs) {
      const scalars = [1n, ...inputs];
      const terms = key.ic.map((point, i) => curveG1(point).multiplyUnsafe(scalars[i] as bigint));
      const rest = Fp12.mul(
        constant,
        loop(
          terms.reduce((sum, term) => sum.add(term)),
          key.gamma,
        ),
      );
      return {
        holds(negated) {
          const ofProof = Fp12.mul(negated === "a" ? Fp12.inv(a) : a, negated === "c" ? Fp12.inv(c) : c);
          return Fp12.eql(Fp12.finalExponentiate(Fp12.mul(ofProof, rest)), Fp12.ONE);
        },
      };
    },
  };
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
