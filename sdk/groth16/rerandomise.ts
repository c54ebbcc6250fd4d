import { mapHashToField } from "@noble/curves/abstract/modular.js";
import { bn254 } from "@noble/curves/bn254.js";
import { bytesToNumberBE } from "@noble/curves/utils.js";
import { randomBytes } from "@noble/hashes/utils.js";
import { FIELD_ORDER } from "../crypto/field.ts";
import type { Proof } from "./points.ts";
import { curveG1, curveG2, type G2 } from "./points.ts";

/** Uniform, and never zero. */
const randomScalar = (): bigint => bytesToNumberBE(mapHashToField(randomBytes(48), FIELD_ORDER));

/**
 * Another proof of the same statement: (A/r, r(B + sδ), C + sA). If the given one is valid and its A is not at
 * infinity, this is drawn evenly from all such proofs, so it keeps nothing of the witness or of the proving key.
 * @param delta The verification key's.
 */
export function rerandomise({ a, b, c }: Proof, delta: G2): Proof {
  const [r, s] = [randomScalar(), randomScalar()];
  const newA = curveG1(a).multiply(bn254.fields.Fr.inv(r)).toAffine();
  const newB = curveG2(b).add(curveG2(delta).multiply(s)).multiply(r).toAffine();
  const newC = curveG1(c).add(curveG1(a).multiply(s)).toAffine();
  return { a: [newA.x, newA.y], b: [newB.x.c1, newB.x.c0, newB.y.c1, newB.y.c0], c: [newC.x, newC.y] };
}
