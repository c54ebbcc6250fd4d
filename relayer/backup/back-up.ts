import { createReadStream, existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { describeFileError } from "../../host/files.ts";
import { failure } from "../../sdk/errors.ts";
import type { Sql } from "../database/database.ts";
import { schemaOf } from "../database/migrate.ts";
import { forOperator, openAsItIs } from "../database/open.ts";
import { reachStorage, secretFileIn } from "../database/storage.ts";
import { readSecrets } from "../secret/file.ts";
import { isOpenedBy } from "../secret/open.ts";
import { type Archive, writeArchive } from "./archive.ts";
import { BACKUP_VERSION } from "./entries.ts";
import { type Sources, takeStock } from "./files.ts";
import { type Dumped, dumpTables } from "./tables.ts";

export interface BackedUp extends Dumped {
  file: string;
  bytes: number;
  /** Each file that it holds. */
  files: string[];
  /** In words: each key that is not on this machine, and so not in it. */
  missing: string[];
}

/** It does not migrate, so a new version can back up the database of a relayer that is yet to be upgraded. */
export async function backUp(archive: Archive, sources: Sources): Promise<BackedUp> {
  const [{ file }, { config, dataDir }] = [archive, sources];
  if (existsSync(file)) throw failure("data_exists", `${file}: is there already; give a new name`);
  if (!config.databaseUrl && !existsSync(join(dataDir, "database")))
    throw failure("unreadable_file", `${dataDir}: has no database; name the relayer's with --data-dir`);
  const { files, missing, header } = takeStock(sources);
  const secrets = config.secret === undefined ? readSecrets(secretFileIn(dataDir)) : [config.secret];
  const database = await reachStorage(config, dataDir, openAsItIs);
  // A frozen relayer would never answer, and so keep this from ending.
  if (!("transaction" in database)) archive.signal?.addEventListener("abort", database.close);
  try {
    if ((await schemaOf(database)) === 0)
      throw failure("invalid_config", "no relayer has used this database; is it the right one?");
    const dumped = await writeArchive(archive, async (write) => {
      await write({ kind: "header", formatVersion: BACKUP_VERSION, ...header, secrets });
      for (const { entry, source, content } of files) await write(entry, content ? [content] : bytesOf(source));
      const tables = await dumpTables(database, write);
      // Only now, since a relayer that has started meanwhile may have sealed it with a new secret.
      await checkSecret(database, secrets, dataDir);
      return tables;
    });
    // Only a metric reads it. An older schema has no such table, and a replica takes no writes.
    await database.query("update last_backup set taken_at = $1::text::timestamptz", [dumped.takenAt]).catch(() => {});
    return { file, bytes: statSync(file).size, ...dumped, files: files.map(({ source }) => source), missing };
  } catch (error) {
    throw forOperator("cannot read the database", error);
  } finally {
    await database.close();
  }
}

/** Or the operator would learn only at the restore that the backup is of no use. */
async function checkSecret(sql: Sql, secrets: string[], dataDir: string): Promise<void> {
  if (await isOpenedBy(sql, secrets)) return;
  throw failure(
    "invalid_config",
    `neither the settings, PROOFRAIL_SECRET nor ${secretFileIn(dataDir)} has the secret that opens the database; run this as the relayer is run`,
  );
}

async function* bytesOf(path: string): AsyncGenerator<Buffer> {
  try {
    yield* createReadStream(path, { highWaterMark: 2 ** 20 });
  } catch (error) {
    throw failure("unreadable_file", `${path}: ${describeFileError(error)}`);
  }
}
