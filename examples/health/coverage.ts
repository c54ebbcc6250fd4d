// Is this procedure covered? The insurer signs the plan, and the table of its terms is in the policy.
import { all, any, compare, not, oneOf, ref } from "./expressions.ts";
import { ASKED, bandOutput, heading, type Question } from "./question.ts";
import { PLANS, type Plan, PROCEDURES, type Procedure, type Terms } from "./tables.ts";

export const COVERAGE_TYPE = "CoverageCredential";

export type CoverageClaims = { name: string; memberId: string; plan: Plan; monthsCovered: number; isPaidUp: boolean };

/** The score is the percentage, or for one of the first three reasons -3, -2 or -1. */
const STATUSES = ["lapsed", "not covered", "waiting period", "eligible"] as const;

export interface Coverage {
  status: (typeof STATUSES)[number];
  percent: number;
  needsPriorAuthorisation: boolean;
}

const subjects = Object.keys(PROCEDURES) as Procedure[];

/** One for each procedure and plan. */
const cases = Object.values<Terms>(PROCEDURES).flatMap(({ percent, waitingMonths, priorAuthorisation }, code) =>
  PLANS.map((plan, planCode) => {
    const applies = [ref("isPaidUp"), compare("asked", "==", code), compare("plan", "==", planCode)];
    return {
      id: `${subjects[code]}_${plan}`,
      percent: percent[plan],
      needsAuthorisation: priorAuthorisation.includes(plan),
      applies: all(...applies),
      waits: all(...applies, compare("monthsCovered", "<", waitingMonths)),
      pays: all(...applies, compare("monthsCovered", ">=", waitingMonths)),
    };
  }),
);
const covered = cases.filter(({ percent }) => percent > 0);

/** Exactly one of these holds, so the score is its points. */
const OUTCOMES = [
  { id: "lapsed", points: -3, assert: not(ref("isPaidUp")) },
  { id: "notCovered", points: -2, assert: any(...cases.filter((it) => it.percent === 0).map((it) => it.applies)) },
  { id: "waiting", points: -1, assert: any(...covered.map(({ waits }) => waits)) },
  ...covered.map(({ id, percent, pays }) => ({ id, points: percent, assert: pays })),
];
const authorised = any(...covered.filter((it) => it.needsAuthorisation).map(({ pays }) => pays));

export const coverage: Question<Procedure, Coverage> = {
  subjects,
  policy: (namespace, issuers) => ({
    ...heading(namespace, "coverage", COVERAGE_TYPE, issuers),
    inputs: [
      oneOf("asked", subjects, { kind: "static" }),
      oneOf("plan", PLANS, { kind: "credential" }),
      { id: "monthsCovered", source: { kind: "credential" }, valueType: "number" },
      { id: "isPaidUp", source: { kind: "credential" }, valueType: "boolean" },
    ],
    rules: [
      ...OUTCOMES.map(({ id, assert }) => ({ id, severity: "info", assert })),
      { id: "withoutAuthorisation", severity: "fail", assert: not(authorised) },
    ],
    evaluation: {
      kind: "SCORE",
      scoreRange: { min: -3, max: 100 },
      contributions: OUTCOMES.map(({ id, points }) => ({ ruleId: id, points })),
    },
    outputs: [
      ASKED,
      bandOutput("status", STATUSES, -3, 101),
      { name: "percent", type: "number", disclosed: true, derive: { kind: "SCORE" } },
      { name: "withoutAuthorisation", type: "boolean", disclosed: true, derive: { kind: "PASS_FAIL" } },
    ],
  }),
  read: ({ status, percent, withoutAuthorisation }) => ({
    status: status as Coverage["status"],
    percent: Math.max(percent as number, 0),
    needsPriorAuthorisation: !withoutAuthorisation,
  }),
};
