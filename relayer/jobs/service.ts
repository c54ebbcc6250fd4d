import { Gauge } from "prom-client";
import { failure } from "../../sdk/errors.ts";
import type { Context } from "../context.ts";
import { Poller } from "../poller.ts";
import { forgetParties } from "../sender/reverts.ts";
import type { Service } from "../service.ts";
import { lockJobs, markEnded } from "./records.ts";
import { jobRoutes } from "./routes.ts";

const SWEEP_MS = 60_000;
const SWEEP_JOBS = 500;

interface Depth {
  queue: string;
  queued: number;
  running: number;
  oldestSeconds: number;
}

export const jobService: Service = (context) => {
  const { database, log, registry } = context;
  const depths = (): Promise<Depth[]> =>
    database.query(
      `select queue, count(*) filter (where status = 'queued') as queued, count(*) filter (where status = 'running') as running,
         floor(extract(epoch from now() - min(created_at)))::int as "oldestSeconds"
       from jobs where finished_at is null group by queue order by queue`,
      [],
    );
  new Gauge({
    name: "proofrail_queue_depth",
    help: "Jobs that have not ended",
    labelNames: ["queue", "status"],
    registers: [registry],
    async collect() {
      const all = await depths().catch(() => []);
      this.reset();
      const idle = context.queue.names.map((queue) => ({ queue, queued: 0, running: 0 }));
      for (const it of [...idle, ...all])
        for (const status of ["queued", "running"] as const) this.set({ queue: it.queue, status }, it[status]);
    },
  });
  new Gauge({
    name: "proofrail_queue_oldest_seconds",
    help: "The age of the oldest job that has not ended",
    labelNames: ["queue"],
    registers: [registry],
    async collect() {
      const all = await depths().catch(() => []);
      this.reset();
      for (const queue of context.queue.names) this.set({ queue }, 0);
      for (const { queue, oldestSeconds } of all) this.set({ queue }, oldestSeconds);
    },
  });
  const sweeper = new Poller(SWEEP_MS);
  sweeper.start(
    () => sweepJobs(context),
    (err) => log.warn({ err }, "old jobs could not be swept"),
  );
  return {
    routes: jobRoutes(context),
    health: async () => ({ jobs: { status: "ok", queues: await depths() } }),
    stop: () => sweeper.stop(),
  };
};

/** Fails the jobs that have waited too long, and deletes those that ended long ago. Says whether there are more. */
export async function sweepJobs({ database, config }: Context): Promise<boolean> {
  const { maxWaitHours, keepDays } = config.jobs;
  await database.query("delete from jobs where finished_at < now() - make_interval(days => $1)", [keepDays]);
  await database.query("delete from spending where day < current_date - $1::int - 2", [keepDays]);
  await forgetParties(database);
  // What a key that is long gone had taken and never signed. The new term shuts out a holder that wakes.
  await database.query(
    `with gone as (update fee_keys set term = term + 1, holder = '' where held_until < now() - make_interval(hours => $1) returning *)
     delete from sends using gone
     where (sends.network, fee_key) = (gone.network, gone.address) and job in (
       select coalesce(batch, job) from sends join jobs on jobs.id = job where jobs.status = 'queued')`,
    [maxWaitHours],
  );
  return database.transaction(async (sql) => {
    await lockJobs(sql);
    // One that a fee key has taken may yet land, so only its sender can end it.
    const late = await sql.query<{ id: string; isRestored: boolean }>(
      `select id, exists (select from restores where restored_at > created_at) as "isRestored"
       from jobs where finished_at is null and created_at < now() - make_interval(hours => $1)
         and not exists (select from sends where job = jobs.id) limit ${SWEEP_JOBS}`,
      [maxWaitHours],
    );
    const error = failure("job_expired", `no worker could do it within ${maxWaitHours} hours`).toJSON();
    const lost = "the relayer was restored from a backup, and may have sent this since; look before signing again";
    const unknown = { error: failure("outcome_unknown", lost).toJSON() };
    await markEnded(
      sql,
      late.map(({ id, isRestored }) => ({ id, ...(isRestored ? unknown : { error, spent: 0n }) })),
    );
    return late.length === SWEEP_JOBS;
  });
}
