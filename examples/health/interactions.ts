// Does this drug conflict with any that the patient takes? A doctor signs the list.
import { all, any, compare, oneOf } from "./expressions.ts";
import { ASKED, bandOutput, heading, type Question } from "./question.ts";
import { CONFLICTS, DRUGS, type Drug } from "./tables.ts";

export const MEDICATION_TYPE = "MedicationCredential";

/** The circuit reads every place, so a shorter list is filled up. */
const PLACES = Array.from({ length: 6 }, (_, i) => `taken${i}`);
const LABELS = [...DRUGS, "none"];

export function medicationClaims(drugs: Drug[]): { medications: string[] } {
  if (drugs.length > PLACES.length) throw new RangeError(`a list has at most ${PLACES.length} drugs`);
  return { medications: PLACES.map((_, i) => drugs[i] ?? "none") };
}

const meets = (asked: Drug, taken: Drug): object =>
  all(
    compare("asked", "==", DRUGS.indexOf(asked)),
    any(...PLACES.map((id) => compare(id, "==", DRUGS.indexOf(taken)))),
  );

export const interactions: Question<Drug, { conflicts: boolean }> = {
  subjects: DRUGS,
  policy: (namespace, issuers) => ({
    ...heading(namespace, "interactions", MEDICATION_TYPE, issuers),
    inputs: [
      oneOf("asked", DRUGS, { kind: "static" }),
      ...PLACES.map((id, i) => oneOf(id, LABELS, { kind: "credential", claim: `medications.${i}` })),
      { id: "length", source: { kind: "credential", claim: "medications.length" }, valueType: "number" },
    ],
    rules: [
      // Or a drug past the last place would go unseen.
      { id: "isWhole", severity: "fail", assert: compare("length", "==", PLACES.length) },
      { id: "conflicts", severity: "info", assert: any(...CONFLICTS.flatMap(([a, b]) => [meets(a, b), meets(b, a)])) },
    ],
    evaluation: { kind: "SCORE", scoreRange: { min: 0, max: 1 }, contributions: [{ ruleId: "conflicts", points: 1 }] },
    outputs: [ASKED, bandOutput("finding", ["none", "conflict"], 0, 2)],
  }),
  read: ({ finding }) => ({ conflicts: finding !== "none" }),
};
