// A driver sees a batch as one send with one job. Here that job's start and end become those of the real ones.
import type { ChainEvent } from "../../../sdk/chains/transactions.ts";
import { stringifyJson } from "../../../sdk/parsing/json.ts";
import type { Sql } from "../../database/database.ts";
import { adjustSpending, type Charged } from "../../jobs/budgets.ts";
import { type Ending, lockJobs } from "../../jobs/records.ts";
import type { Batching } from "./batchable.ts";

interface Member {
  job: string;
  batch: string;
  state: Batching;
  /** What its job reserved, or was charged before a reorg. */
  charged: string;
}

export interface Progress {
  start: string[];
  end: Ending[];
}

/** Call before a batch's send is deleted, which takes with it the members that are still its own. */
export async function passToMembers(sql: Sql, { start, end }: Progress): Promise<Progress> {
  const ids = [...start, ...end.map(({ id }) => id)];
  const text = `select job, batch, state, charged from sends join jobs on jobs.id = job
    where batch = any($1::uuid[]) order by sends.id`;
  const all = ids.length === 0 ? [] : await sql.query<Member>(text, [ids]);
  const membersOf = (id: string): Member[] => all.filter(({ batch }) => batch === id);

  const endings: Ending[] = [];
  for (const ending of end) {
    const members = membersOf(ending.id);
    if (members.length === 0) endings.push(ending);
    // It may have been recorded, so nothing is sent again, and what was reserved stays charged.
    else if (ending.error?.code === "outcome_unknown")
      endings.push(...members.map(({ job }) => ({ id: job, error: ending.error })));
    else if (ending.error) await sendAlone(sql, members, ending.spent ?? 0n);
    else
      endings.push(
        ...members.map((member, i) => successOf(member, ending, shareOf(ending.spent, members, i), members)),
      );
  }
  return { start: start.flatMap((id) => [id, ...membersOf(id).map(({ job }) => job)]), end: endings };
}

/** In proportion to what each job reserved, so that none pays for another's longer record. They add up to the whole. */
function shareOf(spent = 0n, members: Member[], index: number): bigint {
  const upTo = (end: number): bigint => members.slice(0, end).reduce((sum, it) => sum + (BigInt(it.charged) || 1n), 0n);
  const all = upTo(members.length);
  return (spent * upTo(index + 1)) / all - (spent * upTo(index)) / all;
}

function successOf({ job, state }: Member, { result }: Ending, spent: bigint, members: Member[]): Ending {
  const { statementId } = state.result as { statementId: string };
  const events = (result as { events: ChainEvent[] }).events.filter(({ fields }) => fields.statementId === statementId);
  return { id: job, result: { ...state.result, ...result, events, batchSize: members.length }, spent };
}

/** No job fails because its batch did. What the batch cost counts against their budgets all the same. */
async function sendAlone(sql: Sql, members: Member[], spent: bigint): Promise<void> {
  const jobs = members.map(({ job }) => job);
  await sql.query(
    `update sends set batch = null, state = it.state::json
     from unnest($1::uuid[], $2::text[]) as it (job, state) where sends.job = it.job`,
    [jobs, members.map(({ state }) => stringifyJson({ ...state, batchable: undefined }))],
  );
  if (spent === 0n) return;
  await lockJobs(sql);
  const charged = await sql.query<Charged>(
    `select network, budgets, (created_at at time zone 'utc')::date::text as day, it.change
     from unnest($1::uuid[], $2::text[]) as it (id, change) join jobs using (id)`,
    [jobs, members.map((_, i) => `${shareOf(spent, members, i)}`)],
  );
  await adjustSpending(sql, charged);
}
