import { failure, ProofrailError } from "../../sdk/errors.ts";
import type { Database } from "./database.ts";
import { migrate } from "./migrate.ts";
import { migrations } from "./migrations/index.ts";

/** PostgreSQL at a URL, or PGlite in a folder that the caller holds. */
type Place = { url: string } | { folder: string };

export async function openAsItIs(place: Place): Promise<Database> {
  return "url" in place
    ? (await import("./postgres.ts")).openPostgres(place.url)
    : (await import("./pglite.ts")).openPglite(place.folder);
}

/** With its schema brought up to date. */
export async function openDatabase(place: Place): Promise<Database> {
  const database = await openAsItIs(place);
  try {
    await migrate(database, migrations);
    return database;
  } catch (error) {
    await database.close();
    throw forOperator("cannot set up the database", error);
  }
}

/** With the database's own words, which no caller of the API is shown. */
export function forOperator(what: string, error: unknown): ProofrailError {
  if (error instanceof ProofrailError && !error.cause) return error;
  const { message } = (error instanceof ProofrailError ? error.cause : error) as Error;
  return failure("database_unavailable", `${what}: ${message}`);
}
