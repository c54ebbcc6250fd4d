// An app's call can pass its simulation and then revert, and a fee key pays for that. So what each app can lose in a
// day has a budget of its own, of which one party has a quarter. Calls in flight count until they are seen to succeed.
import type { Deployment } from "../../sdk/deployment/manifest.ts";
import { failure, type ProofrailError } from "../../sdk/errors.ts";
import { moduleOf } from "../../sdk/modules/find.ts";
import type { Sql } from "../database/database.ts";
import { lockJobs } from "../jobs/records.ts";
import type { SenderConfig } from "../settings/network.ts";

const PARTS_OF_DAILY_BUDGET = 10n;
const PARTIES = 4n;

/** In the payload of an app's job. */
export interface AtRisk {
  risk?: {
    app: string;
    action: string;
    /** What `termsOf` gave when the job was accepted. */
    terms: string;
    /** In wei or lamports: the most that a revert costs. */
    amount: string;
    /** Its revert has been counted. */
    isLost?: true;
  };
}

/** Where an app's action goes, and how it is sponsored. @param action `module/name`. */
export function termsOf({ contracts, apps }: Deployment, action: string): string {
  const app = moduleOf(action);
  return JSON.stringify([contracts[app], apps?.[app]?.sponsor?.[action.slice(app.length + 1)]]);
}

export interface Loss {
  job: string;
  app: string;
  amount: bigint;
}

/** One of the two limits that a call is under. */
interface Allowance {
  /** Of its row in `spending`. */
  id: string;
  whose: string;
  perDay: bigint;
}

function allowancesOf({ revertBudget, dailyBudget }: SenderConfig, app: string, party: string): Allowance[] {
  const perDay = revertBudget ?? dailyBudget / PARTS_OF_DAILY_BUDGET;
  return [
    { id: `reverts ${app} ${party}`, whose: `your calls to ${app}`, perDay: perDay / PARTIES },
    { id: `reverts ${app}`, whose: `calls to ${app}`, perDay },
  ];
}

async function lostToday(sql: Sql, network: string, allowances: Allowance[]): Promise<Map<string, bigint>> {
  const rows = await sql.query<{ budget: string; spent: string }>(
    "select budget, spent from spending where budget = any($1::text[]) and network = $2 and day = (now() at time zone 'utc')::date",
    [allowances.map(({ id }) => id), network],
  );
  return new Map(rows.map(({ budget, spent }) => [budget, BigInt(spent)]));
}

function refusalOf(allowances: Allowance[], lost: Map<string, bigint>): ProofrailError | undefined {
  const spent = allowances.find(({ id, perDay }) => lost.has(id) && (lost.get(id) as bigint) >= perDay);
  if (!spent) return undefined;
  const cause = `${spent.whose} that reverted on chain have cost ${lost.get(spent.id)} today`;
  return failure(
    "budget_exceeded",
    `${cause}, so no more are sponsored until midnight UTC; a wallet can still send it`,
  );
}

export async function checkReverts(
  sql: Sql,
  network: string,
  config: SenderConfig,
  app: string,
  party: string,
): Promise<void> {
  const allowances = allowancesOf(config, app, party);
  const refusal = refusalOf(allowances, await lostToday(sql, network, allowances));
  if (refusal) throw refusal;
}

/** Call while the jobs are open: one that has ended has no party, and its loss is only the app's. */
export async function noteLosses(sql: Sql, losses: Loss[]): Promise<void> {
  if (losses.length > 0) await lockJobs(sql);
  for (const { job, app, amount } of losses)
    await sql.query(
      `insert into spending select unnest(array_remove(array[$2::text, $2::text || ' ' || party], null)), network, (now() at time zone 'utc')::date, $3::numeric
       from jobs where id = $1
       on conflict (budget, network, day) do update set spent = spending.spent + excluded.spent`,
      [job, `reverts ${app}`, `${amount}`],
    );
}

/** What a party lost can be matched with a transaction's fee, so it is kept only for the day in which it counts. */
export async function forgetParties(sql: Sql): Promise<void> {
  await sql.query(
    "delete from spending where budget like 'reverts % %' and day < (now() at time zone 'utc')::date",
    [],
  );
}

/**
 * For each of a fee key's unsigned sends: true if it may be signed now, false if it must wait for those in flight, or
 * why it never will be. The keys share out what the others leave, as they sign at the same time.
 */
export async function judgeRisks(
  sql: Sql,
  deployment: Deployment,
  feeKey: string,
  config: SenderConfig,
  sends: { id: number; state: AtRisk }[],
): Promise<(boolean | ProofrailError)[]> {
  const [network, ids] = [deployment.name, sends.map(({ id }) => id)];
  const rows = await sql.query<{ id: number; party: string; isOwn: boolean; state: AtRisk }>(
    `select sends.id, party, fee_key = $2 as "isOwn", state from sends join jobs on jobs.id = sends.job
     where sends.network = $1 and block is null and (status <> 'queued' or sends.id = any($3::bigint[]))`,
    [network, feeKey, ids],
  );
  // Another relayer may have keys that this one has not.
  const others = await sql.query("select from fee_keys where network = $1 and address <> $2 and held_until > now()", [
    network,
    feeKey,
  ]);
  const keys = BigInt(others.length + 1);
  const under = new Map(
    rows.map(({ id, party, state: { risk } }) => [id, risk ? allowancesOf(config, risk.app, party) : []]),
  );
  const lost = await lostToday(sql, network, [...under.values()].flat());
  /** In flight, by allowance. */
  const [own, elsewhere] = [new Map<string, bigint>(), new Map<string, bigint>()];
  function fly(flying: typeof own, { id, state }: { id: number; state: AtRisk }): true {
    for (const it of under.get(id) ?? [])
      flying.set(it.id, (flying.get(it.id) ?? 0n) + BigInt(state.risk?.amount ?? 0));
    return true;
  }
  const hasRoom = ({ id, perDay }: Allowance): boolean =>
    !own.has(id) || (own.get(id) as bigint) * keys < perDay - (lost.get(id) ?? 0n) - (elsewhere.get(id) ?? 0n);
  for (const row of rows) if (!ids.includes(row.id)) fly(row.isOwn ? own : elsewhere, row);
  return sends.map((send) => {
    const [{ risk }, allowances] = [send.state, under.get(send.id) ?? []];
    if (risk && risk.terms !== termsOf(deployment, risk.action))
      return failure("sponsoring_disabled", `the app or its terms for ${risk.action} changed while the job waited`);
    return refusalOf(allowances, lost) ?? (allowances.every(hasRoom) && fly(own, send));
  });
}
