import { setTimeout as sleep } from "node:timers/promises";
import { failure } from "../../sdk/errors.ts";
import type { Database, Sql } from "./database.ts";

/** Any number that no other user of the database locks. */
const LOCK = 0x70726f6f66;
const BETWEEN_TRIES_MS = 100;

/**
 * A transaction in which no other relayer changes the schema. Those that start together take turns, and hold no
 * connection while they wait: behind a pooler they would leave none for `work`, which may need a second.
 */
export async function withSchemaLock<T>(database: Database, work: (sql: Sql) => Promise<T>): Promise<T> {
  async function ifFree(sql: Sql): Promise<{ result: T } | undefined> {
    if ((await sql.query(`select where pg_try_advisory_xact_lock(${LOCK})`)).length === 0) return undefined;
    return { result: await work(sql) };
  }
  for (;;) {
    const done = await database.transaction(ifFree);
    if (done) return done.result;
    await sleep(BETWEEN_TRIES_MS);
  }
}

/** Applies what is missing, all or nothing. */
export function migrate(database: Database, migrations: readonly string[]): Promise<void> {
  return withSchemaLock(database, (sql) => applyMigrations(sql, migrations));
}

/** Call with the schema's lock. */
export async function applyMigrations(sql: Sql, migrations: readonly string[]): Promise<void> {
  await sql.query(`
    create table if not exists proofrail_migrations (
      number integer primary key,
      applied_at timestamptz not null default now()
    )`);
  const applied = await schemaOf(sql);
  refuseNewerSchema("the database", applied, migrations);
  for (const [i, text] of migrations.slice(applied).entries()) {
    await sql.query(text);
    await sql.query("insert into proofrail_migrations (number) values ($1)", [applied + i + 1]);
  }
}

/** How many migrations a database has had. */
export async function schemaOf(sql: Sql): Promise<number> {
  const isMade = (await sql.query("select where to_regclass('proofrail_migrations') is not null")).length > 0;
  return isMade ? (await sql.query("select number from proofrail_migrations")).length : 0;
}

export function refuseNewerSchema(whose: string, schema: number, { length }: readonly string[]): void {
  if (schema <= length) return;
  throw failure(
    "unsupported_version",
    `${whose} has schema ${schema}, and this version reads up to ${length}; upgrade Proofrail`,
  );
}
