// Every column that holds something sealed, and sealing them all again.
import type { Sql } from "../database/database.ts";
import type { Sealer } from "./sealer.ts";

const PAGE = 500;

interface SealedColumn {
  table: string;
  column: string;
  /** The `owner` that a row was sealed for, in SQL. */
  owner: string;
  /** What becomes of a row whose secret is lost. Its readers cope with one that stays. */
  ifLost: "delete" | "empty" | "stay";
}

export const SEALED_COLUMNS: readonly SealedColumn[] = [
  { table: "jobs", column: "sealed_input", owner: "id::text", ifLost: "stay" },
  { table: "webhooks", column: "sealed_secret", owner: "id::text", ifLost: "delete" },
  { table: "payees", column: "sealed", owner: "'payee ' || order_id", ifLost: "delete" },
  { table: "sequencers", column: "sealed_secret", owner: "'sequencer ' || rollup_id", ifLost: "delete" },
  { table: "credential_applications", column: "sealed", owner: "'application ' || id", ifLost: "empty" },
  { table: "policy_shares", column: "sealed", owner: "id::text", ifLost: "delete" },
  { table: "policy_signing_keys", column: "sealed", owner: "kid", ifLost: "stay" },
  { table: "policy_credentials", column: "sealed", owner: "statement", ifLost: "stay" },
];

export interface Resealed {
  resealed: number;
  /** By table: the rows that no key of the sealer opens. */
  lost: Record<string, number>;
}

/** Whether it opens any of the first rows of any column, or nothing is sealed. */
export async function opensSome(sql: Sql, sealer: Sealer): Promise<boolean> {
  let isEmpty = true;
  for (const { table, column, owner } of SEALED_COLUMNS) {
    const rows = await sql.query<Record<"sealed" | "owner", string>>(
      `select ${column} as sealed, ${owner} as owner from ${table} where ${column} is not null limit ${PAGE}`,
    );
    if (rows.some((row) => sealer.tryUnseal(row.sealed, row.owner) !== undefined)) return true;
    isEmpty &&= rows.length === 0;
  }
  return isEmpty;
}

/** Call in a transaction, and roll it back to keep what is lost. */
export async function resealAll(sql: Sql, sealer: Sealer): Promise<Resealed> {
  const report: Resealed = { resealed: 0, lost: {} };
  for (const { table, column, owner, ifLost } of SEALED_COLUMNS) {
    // Nothing else may move a row, since they are named by their place.
    await sql.query(`
      lock table ${table} in exclusive mode;
      declare sealed_rows cursor for
        select ctid::text as place, ${column} as sealed, ${owner} as owner from ${table} where ${column} is not null`);
    for (;;) {
      const rows = await sql.query<Record<"place" | "sealed" | "owner", string>>(`fetch ${PAGE} from sealed_rows`);
      if (rows.length === 0) break;
      const opened = rows.map((row) => ({ ...row, text: sealer.tryUnseal(row.sealed, row.owner) }));
      const kept = opened.flatMap(({ place, owner, text }) =>
        text === undefined ? [] : { place, sealed: sealer.seal(text, owner) },
      );
      const lost = opened.flatMap(({ place, text }) => (text === undefined ? place : []));
      await sql.query(
        `update ${table} t set ${column} = it.sealed
         from json_to_recordset($1::text::json) as it (place tid, sealed text) where t.ctid = it.place`,
        [JSON.stringify(kept)],
      );
      report.resealed += kept.length;
      if (lost.length === 0) continue;
      report.lost[table] = (report.lost[table] ?? 0) + lost.length;
      const change = { delete: `delete from ${table}`, empty: `update ${table} set ${column} = null`, stay: "" }[
        ifLost
      ];
      if (change) await sql.query(`${change} where ctid = any ($1::text[]::tid[])`, [lost]);
    }
    await sql.query("close sealed_rows");
  }
  return report;
}
