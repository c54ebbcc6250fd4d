import pg from "pg";
import { failure } from "../../sdk/errors.ts";
import { poll } from "../../sdk/waiting/poll.ts";
import { type Database, readInt8, type Sql } from "./database.ts";

const APPLICATION = "proofrail";
/** For the server to notice that a relayer has just gone. */
const LEAVING_MS = 2000;
const MAX_PREPARED = 500;
const TYPE = { int8: 20, textArray: 1009, int8Array: 1016, numericArray: 1231 };
/** SQLSTATE classes that are about the server or the login, whatever was asked. */
const SERVER_FAULT = /^(08|25P03|28|3D|53|57P)/;

const readTextArray: (text: string) => (string | null)[] = pg.types.getTypeParser(TYPE.textArray);
const types = new pg.TypeOverrides();
types.setTypeParser(TYPE.int8, readInt8);
types.setTypeParser(TYPE.int8Array, (text) => readTextArray(text).map((item) => item && readInt8(item)));
types.setTypeParser(TYPE.numericArray, readTextArray);

/** Connects when first asked, and again after the server was away. */
export function openPostgres(url: string): Database {
  const pool = new pg.Pool({
    connectionString: url,
    types,
    application_name: APPLICATION,
    keepAlive: true,
    // A new connection costs the server a process, and a burst of requests would wait for several at once.
    idleTimeoutMillis: 600_000,
    connectionTimeoutMillis: 10_000,
    // A relayer that froze inside a transaction must not hold a network's lock for good.
    idle_in_transaction_session_timeout: 120_000,
  });
  // A lost connection is also an event, which would end the process if unheard. The next query reports it.
  pool.on("error", () => {}).on("connect", (client) => client.on("error", () => {}));

  const { host, pathname } = new URL(url);
  const explain = (error: Error & { code?: string }): never => {
    const isRefusal = error instanceof pg.DatabaseError && !SERVER_FAULT.test(error.code ?? "");
    if (isRefusal || error instanceof RangeError || error instanceof TypeError) throw error;
    const unavailable = failure("database_unavailable", "the database is unavailable");
    // Only the operator sees the cause, and it leaves out the URL's user, password and query.
    unavailable.cause = new Error(`PostgreSQL at ${host}${pathname}: ${error.message || error.code}`);
    throw unavailable;
  };

  const names = new Map<string, string>();
  const sqlOn = (client: pg.Pool | pg.PoolClient): Sql => ({
    async query(text, values) {
      if (values && !names.has(text) && names.size < MAX_PREPARED) names.set(text, `s${names.size}`);
      const results = await client.query({ text, values, name: names.get(text) }).catch(explain);
      return [results].flat().at(-1)?.rows ?? [];
    },
  });

  return {
    ...sqlOn(pool),
    async transaction(work) {
      const client = await pool.connect().catch(explain);
      const sql = sqlOn(client);
      let isBroken = false;
      try {
        await sql.query("begin isolation level read committed");
        const result = await work(sql);
        await sql.query("commit");
        return result;
      } catch (error) {
        await sql.query("rollback").catch(() => {
          isBroken = true;
        });
        throw error;
      } finally {
        client.release(isBroken);
      }
    },
    forQueue: {
      backend: "postgres",
      db: {
        async executeSql(text, values) {
          const results = await pool.query(text, values).catch(explain);
          return { rows: [results].flat().flatMap(({ rows }) => rows) };
        },
      },
    },
    close: async () => (pool.ending ? undefined : pool.end()),
  };
}

/** Throws if another relayer is connected. The caller must have made its own queries one at a time. */
export async function refuseIfShared(sql: Sql): Promise<void> {
  const others = `select from pg_stat_activity
    where datname = current_database() and application_name = '${APPLICATION}' and pid <> pg_backend_pid()`;
  if (await poll(LEAVING_MS, [], async () => (await sql.query(others)).length === 0)) return;
  throw failure("data_dir_in_use", "a relayer is running on this database; stop every one first");
}
