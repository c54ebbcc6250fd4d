import { randomUUID } from "node:crypto";
import { EventEmitter } from "node:events";
import type { Db, JobInsert } from "pg-boss";
import type { Logger } from "pino";
import type { Database, Sql } from "../database/database.ts";
import { withSchemaLock } from "../database/migrate.ts";
import { PgBoss } from "./pg-boss.ts";

/** How often pg-boss looks for jobs whose worker has died. */
const SUPERVISE_SECONDS = 5;

/** pg-boss, on the relayer's own database. It carries only ids, so that nothing private gets into its tables. */
export class Queue {
  readonly boss: PgBoss;
  readonly names: string[] = [];
  readonly #added = new EventEmitter().setMaxListeners(0);

  private constructor(boss: PgBoss) {
    this.boss = boss;
  }

  static async open(database: Database, log: Logger): Promise<Queue> {
    const boss = new PgBoss({
      ...database.forQueue,
      schedule: false,
      registerInstance: false,
      openTelemetry: { enabled: false },
      superviseIntervalSeconds: SUPERVISE_SECONDS,
      monitorIntervalSeconds: SUPERVISE_SECONDS,
    });
    boss.on("error", ({ message }) => log.warn(`the job queue: ${message}`));
    if (database.forQueue.backend === "pglite") return new Queue(await boss.start());
    const queue = new Queue(boss);
    // pg-boss looks for its schema before it takes its own lock, so two that find none would both make it.
    await withSchemaLock(database, () => boss.start()).catch(async (error) => {
      await queue.stop();
      throw error;
    });
    return queue;
  }

  /** Call before a queue is used. */
  async provide(name: string): Promise<void> {
    if (this.names.includes(name)) return;
    this.names.push(name);
    await this.boss.createQueue(name);
    // pg-boss reads a queue's settings at its first use. Inside a transaction, PGlite's one connection is taken.
    await this.boss.findJobs(name, { id: randomUUID() });
  }

  async push(sql: Sql, name: string, jobs: JobInsert[]): Promise<void> {
    if (jobs.length > 0) await this.boss.insert(name, jobs, { db: inside(sql) });
  }

  /** Takes ids off a queue for good, unless the transaction rolls back. */
  async pop(sql: Sql, name: string, count: number): Promise<string[]> {
    const ids = (await this.boss.fetch(name, { batchSize: count, db: inside(sql) })).map(({ id }) => id);
    await this.remove(sql, name, ids);
    return ids;
  }

  /** As `pop`, for these ids, wherever they stand. One that is not there is no error. */
  async remove(sql: Sql, name: string, ids: string[]): Promise<void> {
    if (ids.length > 0) await this.boss.deleteJob(name, ids, { db: inside(sql) });
  }

  /** Wakes this process's workers. Those of others find the job when they next look. */
  announce(name: string): void {
    this.#added.emit(name);
  }

  onAnnounced(name: string, listener: () => void): void {
    this.#added.on(name, listener);
  }

  stop(): Promise<void> {
    return this.boss.stop({ close: false, graceful: false });
  }
}

function inside(sql: Sql): Db {
  return { executeSql: async (text, values) => ({ rows: await sql.query(text, values?.length ? values : undefined) }) };
}
