import { failure, within } from "../errors.ts";
import type { VerificationKey } from "./key.ts";
import { checkInputs, FIELDS, type Statement } from "./statement.ts";
import { checkInputCount, DOES_NOT_HOLD, equationOf, proofDefect } from "./verify.ts";

export type Diagnosis = { valid: true; note?: string } | { valid: false; reason: string };

/**
 * The verdict of `verifyProof`, and for a failure its cause, where that is a known slip.
 * It takes at most six Miller loops and five final exponentiations; a valid proof takes four and one.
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

  const equation = equationOf(key, proof);
  const given = equation.withInputs(publicInputs);
  if (given.holds()) {
    if (conflict) throw failure("conflicting_inputs", `${place}: ${conflict}`);
    return { valid: true };
  }
  if (withBlake3 && equation.withInputs(withBlake3).holds()) {
    return {
      valid: true,
      note: "the SP1 program hashes its public values with BLAKE3: record it with the format sp1-blake3",
    };
  }
  if (given.holds("a")) return invalid(DOES_NOT_HOLD, "it would with A negated: give A as the prover wrote it");
  if (given.holds("c")) return invalid(DOES_NOT_HOLD, "it would with C negated: give C as the prover wrote it");
  const reversed = publicInputs.toReversed();
  if (`${reversed}` !== `${publicInputs}` && equation.withInputs(reversed).holds()) {
    return invalid(DOES_NOT_HOLD, "it would with the public inputs in reverse order");
  }
  return invalid(DOES_NOT_HOLD, conflict ?? (origin && `it is from ${origin}, and needs that release's key`));
}
