import type { Db } from "pg-boss";

/**
 * Both drivers give the same values: int8 as a number, numeric as a string, json and jsonb parsed. Pass JSON as text.
 * Without `params`, the text may hold several statements, and the rows are the last one's.
 */
export interface Sql {
  query<Row>(text: string, params?: unknown[]): Promise<Row[]>;
}

export interface OpenSql extends Sql {
  close(): Promise<void>;
}

export interface Database extends OpenSql {
  /** Commits if `work` resolves. It must use only its own `sql`: PGlite has one connection, and would wait for ever. */
  transaction<T>(work: (sql: Sql) => Promise<T>): Promise<T>;
  /** pg-boss runs scripts with transactions of their own, so it has its own way in. */
  forQueue: { db: Db; backend: "postgres" | "pglite" };
  /** Where the database's files are this process's own: removes the log of past writes. */
  dropLog?(): Promise<void>;
}

/** A relayer's database, with the file that holds its secret unless the operator sets one. */
export interface Storage extends Database {
  secretFile: string;
}

/** Rounding would be silent, so an int8 that a number cannot hold is an error. Amounts belong in numeric. */
export function readInt8(text: string): number {
  const value = Number(text);
  if (!Number.isSafeInteger(value)) throw new RangeError(`the int8 ${text} does not fit a number`);
  return value;
}
