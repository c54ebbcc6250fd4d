import { failure, ProofrailError } from "../../sdk/errors.ts";
import type { Database } from "./database.ts";
import { migrate } from "./migrate.ts";
import { migrations } from "./migrations/index.ts";

/** PostgreSQL at a URL, or PGlite in a folder that the caller holds, with its schema brought up to date. */
export async function openDatabase(place: { url: string } | { folder: string }): Promise<Database> {
  const database =
    "url" in place
      ? (await import("./postgres.ts")).openPostgres(place.url)
      : await (await import("./pglite.ts")).openPglite(place.folder);
  try {
    await migrate(database, migrations);
    return database;
  } catch (error) {
    await database.close();
    if (error instanceof ProofrailError && !error.cause) throw error;
    const { message } = (error instanceof ProofrailError ? error.cause : error) as Error;
    throw failure("database_unavailable", `cannot set up the database: ${message}`);
  }
}
