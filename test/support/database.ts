// Tests use PGlite, or with TEST_DATABASE_URL=postgres://… a new database each on that server.
import { makeScratchStorage } from "../../relayer/database/scratch.ts";
import { openStorage } from "../../relayer/database/storage.ts";
import { atEnd } from "./hooks.ts";

// The commands that tests start inherit this environment, and must never reach the user's own database.
delete process.env.DATABASE_URL;

export const isPostgres = Boolean(process.env.TEST_DATABASE_URL);

/** An empty database that is not open. A command finds it with `--data-dir dataDir` and `env`. */
export async function testStorage() {
  const storage = await makeScratchStorage();
  atEnd(storage.remove);
  return { ...storage, env: { DATABASE_URL: storage.databaseUrl ?? "" } };
}

/** Open and migrated, for `startRelayer`. A PGlite holds some 200 MB, so close it when done. */
export async function testDatabase(storage) {
  const place = storage ?? (await testStorage());
  const database = await openStorage(place, place.dataDir);
  atEnd(database.close);
  return database;
}
