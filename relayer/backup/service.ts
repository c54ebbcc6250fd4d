import { Gauge } from "prom-client";
import type { RelayerContext } from "../context.ts";
import type { Service } from "../service.ts";

const WAITING = "from jobs where finished_at is null and not exists (select from sends where job = jobs.id)";

export const backupService: Service = async (context) => {
  const { database, registry } = context;
  await resume(context);
  new Gauge({
    name: "proofrail_backup_last_success_timestamp_seconds",
    help: "When this database's newest backup was taken; 0 if it has none",
    registers: [registry],
    async collect() {
      const text = "select coalesce(extract(epoch from taken_at), 0)::bigint as time from last_backup";
      const [last] = await database.query<{ time: number }>(text).catch(() => []);
      this.set(last?.time ?? Number.NaN);
    },
  });
  return {};
};

/** pg-boss's tables are in no backup, so the first relayer to start after a restore queues what was waiting. */
async function resume({ database, queue }: RelayerContext): Promise<void> {
  if ((await database.query("select from restores where not is_resumed")).length === 0) return;
  const names = (await database.query<{ queue: string }>(`select distinct queue ${WAITING}`)).map((it) => it.queue);
  for (const name of names) await queue.provide(name);
  await database.transaction(async (sql) => {
    // Another relayer that is starting waits here, and then finds nothing to do.
    if ((await sql.query("update restores set is_resumed = true where not is_resumed returning 1")).length === 0)
      return;
    for (const name of names)
      await queue.push(sql, name, await sql.query(`select id ${WAITING} and queue = $1`, [name]));
    // pg-boss hands out the oldest first.
    await sql.query("update pgboss.job set created_on = jobs.created_at from jobs where jobs.id = job.id");
  });
}
