// A job reserves the most that it can cost, and gives back the rest when it ends. Days are UTC's.
import { failure } from "../../sdk/errors.ts";
import type { Sql } from "../database/database.ts";

export interface Budget {
  id: string;
  /** For the error: "this API key's". */
  whose: string;
  /** In wei or lamports. */
  perDay: bigint;
}

export interface Charged {
  network: string | null;
  budgets: string[];
  day: string;
  change: string;
}

/** Throws if a budget is passed, so that the caller's transaction takes all of it back. */
export async function reserve(sql: Sql, network: string, budgets: Budget[], amount: bigint): Promise<void> {
  const rows = await sql.query<{ budget: string; spent: string }>(
    `insert into spending select unnest($1::text[]), $2, (now() at time zone 'utc')::date, $3::numeric
     on conflict (budget, network, day) do update set spent = spending.spent + excluded.spent returning budget, spent`,
    [budgets.map(({ id }) => id), network, `${amount}`],
  );
  for (const { id, whose, perDay } of budgets) {
    const over = BigInt(rows.find(({ budget }) => budget === id)?.spent ?? 0) - perDay;
    if (over <= 0n) continue;
    const details = { needed: `${amount}`, left: `${over < amount ? amount - over : 0n}` };
    const message = `${whose} budget on ${network} has ${details.left} left today, and this may cost ${amount}`;
    throw failure("budget_exceeded", message, details);
  }
}

export async function spentToday(sql: Sql, network: string, budget: string): Promise<bigint> {
  const [row] = await sql.query<{ spent: string }>(
    "select spent from spending where (budget, network, day) = ($1, $2, (now() at time zone 'utc')::date)",
    [budget, network],
  );
  return BigInt(row?.spent ?? 0);
}

export async function adjustSpending(sql: Sql, jobs: Charged[]): Promise<void> {
  const changes = jobs.flatMap(({ budgets, network, day, change }) =>
    budgets.map((budget) => ({ budget, network, day, change })),
  );
  if (changes.length === 0) return;
  await sql.query(
    `update spending set spent = spent + it.change
     from (select budget, network, day, sum(change) as change
           from json_to_recordset($1::text::json) as (budget text, network text, day date, change numeric)
           group by 1, 2, 3) it
     where (spending.budget, spending.network, spending.day) = (it.budget, it.network, it.day)`,
    [JSON.stringify(changes)],
  );
}
