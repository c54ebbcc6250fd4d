import { randomUUID } from "node:crypto";
import type { Sql } from "./database.ts";

/** A fenced write was refused: its row has gone, or has changed since the writer last held it. */
export class LeaseLost extends Error {}

/** A table with the columns `holder` and `held_until`. Every value is SQL. */
export interface LeasedTable {
  name: string;
  /** A column that rises whenever the holder changes. */
  term?: string;
  /** When another process may take a row whose lease has not run out. */
  yieldsIf?: string;
  /** What `holder` becomes at a release. By default it stays. */
  releasedTo?: string;
}

/**
 * One process's claim on rows of a table, timed by the database's clock. A holder that stalls does not learn that its
 * time has run out, so each write that relies on the lease must go through `fenced`.
 */
export class Lease {
  readonly holder: string = randomUUID();
  readonly #table: LeasedTable;
  readonly #seconds: number;

  constructor(table: LeasedTable, seconds: number) {
    this.#table = table;
    this.#seconds = seconds;
  }

  /** Takes or renews each row that `where` selects and no one else holds, and gives its `columns`. */
  hold<Row>(sql: Sql, where: string, values: unknown[], columns: string): Promise<Row[]> {
    const { name, term, yieldsIf = "false" } = this.#table;
    const [holder, seconds] = [`$${values.length + 1}`, `$${values.length + 2}`];
    const raiseTerm = term ? `, ${term} = ${term} + (holder is distinct from ${holder})::int` : "";
    return sql.query(
      `update ${name} set holder = ${holder}, held_until = now() + make_interval(secs => ${seconds}) ${raiseTerm}
       where (${where}) and (holder = ${holder} or held_until <= now() or (${yieldsIf}))
       returning ${columns}`,
      [...values, this.holder, this.#seconds],
    );
  }

  /** Lets another process take this one's rows at once. */
  async release(sql: Sql): Promise<void> {
    const { name, releasedTo = "holder" } = this.#table;
    await sql.query(`update ${name} set holder = ${releasedTo}, held_until = now() where holder = $1`, [this.holder]);
  }
}

/** Runs a statement that locks or updates a leased row only if it is as its holder read it, and returns that row. */
export async function fenced(sql: Sql, text: string, values: unknown[]): Promise<void> {
  if ((await sql.query(text, values)).length === 0) throw new LeaseLost();
}
