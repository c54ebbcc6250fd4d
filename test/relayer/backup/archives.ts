import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { writeArchive } from "../../../relayer/backup/archive.ts";
import { restore } from "../../../relayer/backup/restore.ts";
import { dumpTables } from "../../../relayer/backup/tables.ts";
import { readSecrets } from "../../../relayer/secret/file.ts";
import { scratchDir } from "../../support/cli.ts";

export const PASSPHRASE = "a passphrase for the tests, é";
export const HEADER = { kind: "header", formatVersion: 1, settings: {}, secrets: [] };

/** A file that is not there yet. The usual cost of scrypt would be seconds for each use. */
export const newArchive = () => ({ file: join(scratchDir(), randomUUID()), passphrase: PASSPHRASE, workFactor: 4 });

/** Of a database that this process has open, with no file but its secret. */
export async function archiveOf(database) {
  const archive = newArchive();
  await writeArchive(archive, async (write) => {
    await write({ ...HEADER, secrets: readSecrets(database.secretFile) });
    await dumpTables(database, write);
  });
  return archive;
}

/** @param storage As `testStorage` gives it. */
export function restoreTo(archive, { dataDir, env = {} }, more) {
  return restore(archive, { dir: dataDir, dataDir, environment: env, ...more });
}
