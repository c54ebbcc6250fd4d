import { COORDINATE_MODULUS } from "../crypto/field.ts";
import { failure, within } from "../errors.ts";
import { proofDefect } from "./defects.ts";
import type { VerificationKey } from "./key.ts";
import type { G1 } from "./points.ts";
import { checkInputs, FIELDS, type Statement } from "./statement.ts";
import { checkInputCount, DOES_NOT_HOLD, equationHolds } from "./verify.ts";

export type Diagnosis = { valid: true; note?: string } | { valid: false; reason: string };

/**
 * The verdict of `verifyProof`, and for a failure its cause, where that is a known slip.
 * A valid proof takes one check of the equation, and any other at most five.
 */
export function diagnoseProof(key: VerificationKey, statement: Statement, place = FIELDS.publicInputs): Diagnosis {
  const { proof, publicInputs, conflict, withBlake3, origin } = statement;
  const invalid = (...causes: (string | undefined)[]): Diagnosis => ({
    valid: false,
    reason: causes.filter(Boolean).join("; "),
  });
  within(place, () => checkInputCount(key, checkInputs(publicInputs)));
  const defect = proofDefect(proof);
  if (defect) return invalid(defect);

  if (equationHolds(key, proof, publicInputs)) {
    if (conflict) throw failure("conflicting_inputs", `${place}: ${conflict}`);
    return { valid: true };
  }
  if (withBlake3 && equationHolds(key, proof, withBlake3)) {
    return {
      valid: true,
      note: "the SP1 program hashes its public values with BLAKE3: record it with the format sp1-blake3",
    };
  }
  for (const name of ["a", "c"] as const) {
    if (!equationHolds(key, { ...proof, [name]: negated(proof[name]) }, publicInputs)) continue;
    const letter = name.toUpperCase();
    return invalid(DOES_NOT_HOLD, `it would with ${letter} negated: give ${letter} as the prover wrote it`);
  }
  const reversed = publicInputs.toReversed();
  if (`${reversed}` !== `${publicInputs}` && equationHolds(key, proof, reversed)) {
    return invalid(DOES_NOT_HOLD, "it would with the public inputs in reverse order");
  }
  return invalid(DOES_NOT_HOLD, conflict ?? (origin && `it is from ${origin}, and needs that release's key`));
}

function negated([x, y]: G1): G1 {
  return [x, (COORDINATE_MODULUS - y) % COORDINATE_MODULUS];
}
