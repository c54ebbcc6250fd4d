import { realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { describeFileError, makeFolder } from "../../host/files.ts";
import { claimFolder, folderInUse } from "../../host/folder-claim.ts";
import { failure } from "../../sdk/errors.ts";
import type { Config } from "../settings/core.ts";
import { reachChannel, serveChannel } from "./channel.ts";
import type { Database, OpenSql, Storage } from "./database.ts";
import { openDatabase } from "./open.ts";

type Settings = Pick<Config, "databaseUrl">;

export const secretFileIn = (dataDir: string): string => resolve(dataDir, "secret.json");

/**
 * PostgreSQL if the settings name one. Otherwise PGlite in the data folder, held against other processes.
 * @param open By default, it migrates.
 */
export async function openStorage({ databaseUrl }: Settings, dataDir: string, open = openDatabase): Promise<Storage> {
  const secretFile = secretFileIn(dataDir);
  if (databaseUrl) return { ...(await open({ url: databaseUrl })), secretFile };
  const home = openDataDir(dataDir);
  const folder = join(home, "database");
  const claim = await claimFolder(folder, 500);
  let [closeChannel, opening]: [(() => Promise<void>)?, Promise<Database>?] = [];
  const opened = (): Promise<Database> => (opening ??= open({ folder }));
  try {
    // A claim is not seen from another container, but the channel of its holder is.
    const other = await reachChannel(home);
    await other?.close();
    if (other) throw folderInUse(folder);
    // Not every file system takes a socket, and the relayer runs without one.
    closeChannel = await serveChannel(home, opened).catch((error) => {
      console.error(`warning: no command can reach this database while it is open: ${describeFileError(error)}`);
      return undefined;
    });
    const database = await opened();
    return { ...database, secretFile, close: () => database.close().finally(closeChannel).finally(claim.release) };
  } catch (error) {
    await closeChannel?.();
    await claim.release();
    throw error;
  }
}

/** As `openStorage`, for a command that can also work through the process that holds PGlite. */
export async function reachStorage(
  settings: Settings,
  dataDir: string,
  open = openDatabase,
): Promise<OpenSql | Storage> {
  if (settings.databaseUrl) return openStorage(settings, dataDir, open);
  const held = await reachChannel(dataDir);
  return (
    held ??
    openStorage(settings, dataDir, open).catch(
      // Another process may have taken the folder meanwhile.
      async (error) => (await reachChannel(dataDir)) ?? Promise.reject(error),
    )
  );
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
