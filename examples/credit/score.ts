// The formula that the README gives. Its weights are made up.
import type { CreditEvent } from "./events.ts";

export const SCORE_RANGE = { min: 300, max: 850 } as const;

export type Posted = CreditEvent & { lender: string };

const sum = (values: number[]): number => values.reduce((total, it) => total + it, 0);

/** Usage and debt are states, so each lender's latest replaces its earlier ones. */
function latest<Event extends Posted>(events: Event[]): Event[] {
  const inOrder = events.toSorted((a, b) => a.at - b.at || (a.eventId < b.eventId ? -1 : 1));
  return [...new Map(inOrder.map((it) => [it.lender, it])).values()];
}

/** Of one borrower's events, in any order. */
export function scoreOf(events: Posted[]): number {
  const repayments = events.filter((it) => it.kind === "repayment");
  const onTime = repayments.filter(({ isOnTime }) => isOnTime).length;
  const liquidations = events.filter((it) => it.kind === "liquidation").length;
  const usage = latest(events.filter((it) => it.kind === "usage"));
  const [used, limit] = [sum(usage.map((it) => it.used)), sum(usage.map((it) => it.limit))];
  const percentUsed = limit === 0 ? 0 : Math.min(Math.floor((100 * used) / limit), 100);
  const overdue = sum(latest(events.filter((it) => it.kind === "debt")).map((it) => it.overdue));
  const points = [
    600,
    25 * Math.min(onTime, 10),
    -40 * (repayments.length - onTime),
    -120 * liquidations,
    -Math.max(percentUsed - 30, 0),
    -Math.min(Math.ceil(overdue / 1000), 150),
  ];
  return Math.min(Math.max(sum(points), SCORE_RANGE.min), SCORE_RANGE.max);
}
