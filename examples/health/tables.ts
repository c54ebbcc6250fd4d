// Sample data, made up for this example. It is not medical advice, and no insurer's terms.

export const PLANS = ["basic", "plus"] as const;
export type Plan = (typeof PLANS)[number];

export interface Terms {
  /** Of the bill, by plan. Zero where the plan leaves it out. */
  percent: Record<Plan, number>;
  /** Of membership, before it is covered. */
  waitingMonths: number;
  /** The plans under which the insurer must agree first. */
  priorAuthorisation: Plan[];
}

export const PROCEDURES = {
  checkup: { percent: { basic: 100, plus: 100 }, waitingMonths: 0, priorAuthorisation: [] },
  mri: { percent: { basic: 60, plus: 90 }, waitingMonths: 3, priorAuthorisation: ["basic"] },
  kneeReplacement: { percent: { basic: 50, plus: 80 }, waitingMonths: 12, priorAuthorisation: ["basic", "plus"] },
  dentalImplant: { percent: { basic: 0, plus: 40 }, waitingMonths: 6, priorAuthorisation: [] },
} satisfies Record<string, Terms>;
export type Procedure = keyof typeof PROCEDURES;

export const DRUGS = ["warfarin", "aspirin", "simvastatin", "clarithromycin", "amoxicillin", "metformin"] as const;
export type Drug = (typeof DRUGS)[number];

/** Each holds both ways. */
export const CONFLICTS: [Drug, Drug][] = [
  ["warfarin", "aspirin"],
  ["warfarin", "clarithromycin"],
  ["simvastatin", "clarithromycin"],
];
