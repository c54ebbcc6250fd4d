import { toWords } from "../crypto/bytes.ts";
import { callEngine } from "../engine/engine.ts";
import { type G1, type G2, isInField, isOnCurve, type Proof, swapHalves } from "./points.ts";

/** Why the precompiles would refuse this point, if they would. */
export function pointDefect(point: G1 | G2, numbers: 2 | 4 = point.length): string | undefined {
  if (point.length !== numbers) return `has ${point.length} numbers, not ${numbers}`;
  if (!isInField(point)) return "has a coordinate outside BN254's field";
  if (!isOnCurve(point)) {
    const isSwapped = point.length === 4 && isOnCurve(swapHalves(point));
    return `is not on the curve${isSwapped ? ": the two halves of each G2 coordinate are swapped" : ""}`;
  }
  if (point.length === 2 || callEngine("is_in_subgroup", [], toWords(point))[0] === 1) return undefined;
  return "is outside the curve's prime-order subgroup";
}

export function proofDefect(proof: Proof): string | undefined {
  for (const name of ["a", "b", "c"] as const) {
    const defect = pointDefect(proof[name], name === "b" ? 4 : 2);
    if (defect) return `the proof's ${name.toUpperCase()} (pi_${name}) ${defect}`;
  }
  return undefined;
}
