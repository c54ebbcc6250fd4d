import { randomUUID } from "node:crypto";
import { existsSync, mkdirSync, renameSync, rmSync } from "node:fs";
import { PGlite, type Transaction, types } from "@electric-sql/pglite";
import { describeFileError, syncTree } from "../../host/files.ts";
import { failure } from "../../sdk/errors.ts";
import { fromPglite } from "../jobs/pg-boss.ts";
import { type Database, readInt8, type Sql } from "./database.ts";
import { syncedFolder } from "./synced-folder.ts";

// PGlite's own make a string for each byte, which holds the process for seconds on a proving key.
const readBytea = (text: string): Uint8Array => Buffer.from(text.slice(2), "hex");
const writeBytea = (bytes: Uint8Array): string => `\\x${Buffer.from(bytes).toString("hex")}`;

const CODECS = {
  parsers: { [types.INT8]: readInt8, [types.BYTEA]: readBytea },
  serializers: { [types.BYTEA]: writeBytea },
};

/** PostgreSQL inside this process. PGlite takes no lock, so the caller must hold the folder. */
export async function openPglite(folder: string): Promise<Database> {
  await provideFolder(folder, initialise);
  const open = async (): Promise<PGlite> => PGlite.create({ ...CODECS, ...syncedFolder(folder) });
  const pglite = await open().catch(() => {
    throw failure("unreadable_file", `${folder}: not a database that this version can open; move it away`);
  });
  return {
    ...sqlOn(pglite),
    transaction: (work) => pglite.transaction((transaction) => work(sqlOn(transaction))),
    forQueue: { db: fromPglite(pglite), backend: "pglite" },
    async dropLog() {
      for (const statement of ["select pg_switch_wal()", "checkpoint"]) await pglite.exec(statement);
    },
    async close() {
      // Queries run in turn, so this one waits for those under way.
      if (!pglite.closed) await pglite.exec("select").finally(() => pglite.close());
    },
  };
}

export async function initialise(folder: string): Promise<void> {
  await (await PGlite.create(folder)).close();
}

/** Makes a missing folder whole or not at all: one that a crash cut short could never be opened. */
export async function provideFolder(folder: string, fill: (draft: string) => Promise<void>): Promise<void> {
  if (existsSync(folder)) return;
  const draft = `${folder}.${randomUUID()}.tmp`;
  try {
    mkdirSync(draft, { recursive: true });
    await fill(draft);
    syncTree(draft);
    renameSync(draft, folder);
  } catch (error) {
    if (existsSync(draft)) rmSync(draft, { recursive: true });
    if (!existsSync(folder)) throw failure("unwritable_file", `${folder}: ${describeFileError(error)}`);
  }
}

function sqlOn(client: PGlite | Transaction): Sql {
  return {
    async query<Row>(text: string, params?: unknown[]) {
      const result = params ? await client.query(text, params) : (await client.exec(text)).at(-1);
      return (result?.rows ?? []) as Row[];
    },
  };
}
