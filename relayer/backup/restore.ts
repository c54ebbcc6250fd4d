import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Environment } from "../../host/setting-fields.ts";
import { failure } from "../../sdk/errors.ts";
import { loadConfig } from "../config.ts";
import type { Database, Sql } from "../database/database.ts";
import { applyMigrations, refuseNewerSchema, schemaOf, withSchemaLock } from "../database/migrate.ts";
import { migrations } from "../database/migrations/index.ts";
import { forOperator, openAsItIs } from "../database/open.ts";
import { openStorage, secretFileIn } from "../database/storage.ts";
import { readSecrets, secretFileOf } from "../secret/file.ts";
import { type Archive, damaged, openArchive } from "./archive.ts";
import type { Entries, Entry } from "./entries.ts";
import { digestOf, Placement } from "./placement.ts";
import { type Rewound, rewind } from "./rewind.ts";
import { loadTables } from "./tables.ts";

export interface Target {
  /** For the configuration, and what that names. */
  dir: string;
  /** By default where the backup had it below `dir`, or else `usualDataDir` there. */
  dataDir?: string;
  usualDataDir: string;
  /** PGlite, whatever the settings say. */
  isEmbedded?: boolean;
  environment: Environment;
}

export interface Restored extends Rewound {
  takenAt: string;
  database: "postgres" | "pglite";
  rows: number;
  /** Those that it wrote. */
  files: string[];
  config: string | null;
  dataDir: string;
}

interface Contents {
  header: Entry<"header">;
  files: (Entry<"file"> & { digest: string })[];
  database: Entry<"database">;
}

/** Reads the whole backup before it writes anything. If it then fails, it takes back what it wrote. */
export async function restore(archive: Archive, target: Target): Promise<Restored> {
  const read = await openArchive(archive);
  const { header, files, database: saved } = await survey(archive.file, read());
  const home = resolve(target.dir);
  const dataDir = resolve(target.dataDir ?? join(home, header.dataDir ?? target.usualDataDir));
  const [roots, placement] = [{ home, data: dataDir }, new Placement()];
  const pathOf = ({ root, path }: Entry<"file">): string => join(roots[root], path);
  const { databaseUrl, secret } = settingsOf(header, target);

  for (const file of files) await placement.plan(roots[file.root], pathOf(file), file.digest);
  const secretFile = secretFileIn(dataDir);
  const secrets = [Buffer.from(`${JSON.stringify(secretFileOf(header.secrets), null, 2)}\n`)];
  // A file that has been rotated since still has it, among its earlier ones.
  if (header.secrets.slice(0, 1).some((it) => it !== secret && !readSecrets(secretFile).includes(it)))
    await placement.plan(dataDir, secretFile, await digestOf(secrets));

  async function fill(database: Database): Promise<Omit<Restored, "takenAt" | "database" | "config" | "dataDir">> {
    await refuseUsed(database);
    await placement.draft(secretFile, secrets);
    const entries = read();
    for (
      let next = await entries.next();
      next.value && next.value.entry.kind !== "database";
      next = await entries.next()
    )
      if (next.value.entry.kind === "file") await placement.draft(pathOf(next.value.entry), next.value.parts);
    return withSchemaLock(database, async (sql) => {
      await refuseUsed(sql);
      await applyMigrations(sql, migrations.slice(0, saved.schema));
      const rows = await loadTables(sql, saved.schema, entries);
      await applyMigrations(sql, migrations);
      const rewound = await rewind(sql, saved.takenAt, dataDir);
      // The commit comes last: after a kill before it, the same command finds the database empty, and its own files.
      return { rows, ...rewound, files: await placement.finish() };
    });
  }

  try {
    const folder = join(dataDir, "database");
    const isNew = !databaseUrl && !existsSync(folder);
    if (!databaseUrl) await placement.makeFolder(dataDir);
    const database = await openStorage({ databaseUrl }, dataDir, openAsItIs);
    if (isNew) placement.adopt(folder);
    const filled = await fill(database).finally(database.close);
    const config = header.config === undefined ? null : join(home, header.config);
    return { takenAt: saved.takenAt, database: database.forQueue.backend, ...filled, config, dataDir };
  } catch (error) {
    placement.undo();
    throw forOperator("cannot write the database", error);
  }
}

async function survey(file: string, entries: Entries): Promise<Contents> {
  const [found, files]: [Partial<Contents>, Contents["files"]] = [{}, []];
  for await (const { entry, parts } of entries) {
    const expected = found.database ? ["table"] : found.header ? ["file", "database"] : ["header"];
    if (!expected.includes(entry.kind)) throw damaged(file);
    if (entry.kind === "header") found.header = entry;
    if (entry.kind === "file") files.push({ ...entry, digest: await digestOf(parts) });
    if (entry.kind === "database") found.database = entry;
    if (entry.kind === "database") refuseNewerSchema(file, entry.schema, migrations);
  }
  const { header, database } = found;
  if (!header || !database) throw damaged(file);
  return { header, files, database };
}

/** As `serve` will find them: the environment's, or else the restored configuration's. */
function settingsOf(
  { settings }: Entry<"header">,
  { environment, isEmbedded }: Target,
): Partial<Record<"databaseUrl" | "secret", string>> {
  const named = (value?: string): string | undefined =>
    value?.startsWith("env:") ? environment[value.slice(4)] : value;
  const url = isEmbedded ? "" : environment.DATABASE_URL?.trim() || named(settings.databaseUrl);
  if (url === undefined && settings.databaseUrl !== undefined)
    throw failure(
      "invalid_config",
      `the backup's configuration takes its database from ${settings.databaseUrl}, which is not set; set it to a new database, or add --embedded`,
    );
  const secret = environment.PROOFRAIL_SECRET?.trim() || named(settings.secret);
  return loadConfig(undefined, { DATABASE_URL: url, PROOFRAIL_SECRET: secret });
}

async function refuseUsed(sql: Sql): Promise<void> {
  if ((await schemaOf(sql)) === 0) return;
  throw failure(
    "data_exists",
    "the database has a relayer's tables already; restore into a new one, by DATABASE_URL or --data-dir",
  );
}
