import { realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { describeFileError, makeFolder } from "../../host/files.ts";
import { claimFolder } from "../../host/folder-claim.ts";
import { failure } from "../../sdk/errors.ts";
import type { Config } from "../settings/core.ts";
import type { Storage } from "./database.ts";
import { openDatabase } from "./open.ts";

/** PostgreSQL if the settings name one. Otherwise PGlite in the data folder, held against other processes. */
export async function openStorage({ databaseUrl }: Pick<Config, "databaseUrl">, dataDir: string): Promise<Storage> {
  const secretFile = resolve(dataDir, "secret.json");
  if (databaseUrl) return { ...(await openDatabase({ url: databaseUrl })), secretFile };
  const folder = join(openDataDir(dataDir), "database");
  const claim = await claimFolder(folder, 500);
  try {
    const database = await openDatabase({ folder });
    return { ...database, secretFile, close: () => database.close().finally(claim.release) };
  } catch (error) {
    await claim.release();
    throw error;
  }
}

/** Makes the folder, and gives the one name that every path to it has. */
export function openDataDir(path: string): string {
  try {
    makeFolder(path);
    return realpathSync(path);
  } catch (error) {
    throw failure("unwritable_file", `${path}: ${describeFileError(error)}`);
  }
}
