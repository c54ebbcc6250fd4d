// Batches have a budget of their own, so sponsored jobs cannot starve a rollup until it can be frozen.
import { failure } from "../../sdk/errors.ts";
import type { Context } from "../context.ts";
import type { Sql } from "../database/database.ts";
import { type Budget, spentToday } from "../jobs/budgets.ts";
import { findNetwork } from "../network.ts";

/** For all the rollups of a network. */
export function sequencerBudget({ config, networks }: Context, network: string): Budget {
  const perDay = config.sequencer.dailyBudgets[network] ?? findNetwork(networks, network).sender?.dailyBudget ?? 0n;
  return { id: "sequencer", whose: "the sequencer's", perDay };
}

/** Half is kept for the queues' entries, which must be taken whatever else waits. */
export async function checkRoomForPayments(sql: Sql, context: Context, network: string): Promise<void> {
  const { id, perDay } = sequencerBudget(context, network);
  if (2n * (await spentToday(sql, network, id)) <= perDay) return;
  throw failure("budget_exceeded", `the sequencer has spent today's budget for payments on ${network}; exits go on`);
}
