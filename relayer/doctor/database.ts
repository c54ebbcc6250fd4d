// It changes nothing, so it may run beside a relayer, and before an upgrade.
import { accessSync, constants, existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { describeFileError } from "../../host/files.ts";
import type { Sql } from "../database/database.ts";
import { migrations } from "../database/migrations/index.ts";
import { openPostgres } from "../database/postgres.ts";
import { type Finding, lacking, ok, runChecks, type Verdict } from "./finding.ts";

/** pg-boss and `gen_random_uuid` need it. */
const OLDEST_POSTGRES = 13;

export async function examineDatabase(url: string | undefined, dataDir: string): Promise<Finding[]> {
  if (url === undefined) return runChecks("database", { folder: async () => checkFolder(dataDir) });
  const database = openPostgres(url);
  try {
    const server = await runChecks("database", { server: () => checkServer(database) });
    if (server[0]?.status !== "ok") return server;
    const checks = { schema: () => checkSchema(database), temporary: () => checkTemporary(database) };
    return [...server, ...(await runChecks("database", checks))];
  } finally {
    await database.close();
  }
}

function checkFolder(dataDir: string): Verdict {
  let nearest = resolve(dataDir, "database");
  while (!existsSync(nearest)) nearest = dirname(nearest);
  try {
    // The dot fails for a file.
    accessSync(`${nearest}/.`, constants.W_OK);
    return ok(`the embedded database can be written in ${join(dataDir, "database")}`);
  } catch (error) {
    return lacking(`${nearest}: ${describeFileError(error)}`);
  }
}

async function checkServer(sql: Sql): Promise<Verdict> {
  type Server = { version: number; isReadOnly: boolean; encoding: string };
  const [{ version, isReadOnly, encoding }] = (await sql.query(
    `select current_setting('server_version_num')::int / 10000 as version, current_setting('server_encoding') as encoding,
       current_setting('transaction_read_only')::boolean as "isReadOnly"`,
  )) as [Server];
  if (version < OLDEST_POSTGRES)
    return lacking(`it is PostgreSQL ${version}, and ${OLDEST_POSTGRES} is the oldest that works`);
  if (isReadOnly) return lacking("it takes no writes, as a replica does; give the primary's address");
  if (encoding !== "UTF8") return lacking(`its encoding is ${encoding}; create the database with UTF8`);
  return ok(`PostgreSQL ${version} answers, and takes writes`);
}

async function checkSchema(sql: Sql): Promise<Verdict> {
  const [{ isMade, mayCreate }] = (await sql.query(
    `select to_regclass('proofrail_migrations') is not null as "isMade",
       has_schema_privilege(current_schema(), 'create') and
       (to_regnamespace('pgboss') is not null or has_database_privilege(current_database(), 'create')) as "mayCreate"`,
  )) as [Record<"isMade" | "mayCreate", boolean>];
  const mayRead = "select where has_table_privilege('proofrail_migrations', 'select')";
  if (isMade && (await sql.query(mayRead)).length === 0) return lacking("its tables are another user's");
  const applied = isMade ? (await sql.query("select from proofrail_migrations")).length : 0;
  const due = migrations.length - applied;
  if (due < 0)
    return lacking(`it has schema ${applied}, and this version reads up to ${migrations.length}; upgrade Proofrail`);
  if (due === 0) return ok("its tables are up to date");
  return mayCreate
    ? ok(`the relayer will ${isMade ? "migrate" : "create"} its tables at start`)
    : lacking("this user may not create tables and schemas in it; make the user its owner");
}

async function checkTemporary(sql: Sql): Promise<Verdict> {
  return (await sql.query("select where has_database_privilege(current_database(), 'temporary')")).length > 0
    ? ok("this user may make temporary tables")
    : lacking(
        "this user may not make temporary tables, so no index can be rebuilt; grant it TEMPORARY on the database",
      );
}
