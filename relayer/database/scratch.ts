import { randomUUID } from "node:crypto";
import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { cacheDir } from "../../host/cache-dir.ts";
import { readJsonFile } from "../../host/files.ts";
import { packagePath } from "../../host/paths.ts";

/** Where `openStorage` finds a new, empty database. */
export interface ScratchStorage {
  dataDir: string;
  databaseUrl?: string;
  remove(): Promise<void>;
}

/** A new database on the server at TEST_DATABASE_URL, or else PGlite in a new folder. Never DATABASE_URL. */
export async function makeScratchStorage(serverUrl = process.env.TEST_DATABASE_URL): Promise<ScratchStorage> {
  const name = `proofrail_${randomUUID().replaceAll("-", "")}`;
  if (serverUrl) await administer(serverUrl, `create database ${name}`);
  const dataDir = mkdtempSync(join(tmpdir(), "proofrail-"));
  // Without it PGlite makes its own, only more slowly, so a cache that cannot be written is no error.
  if (!serverUrl) await copyEmptyPglite(join(dataDir, "database")).catch(() => {});
  return {
    dataDir,
    databaseUrl: serverUrl ? Object.assign(new URL(serverUrl), { pathname: name }).href : undefined,
    async remove() {
      rmSync(dataDir, { recursive: true, force: true });
      if (serverUrl) await administer(serverUrl, `drop database if exists ${name} with (force)`);
    },
  };
}

async function administer(url: string, statement: string): Promise<void> {
  const server = (await import("./postgres.ts")).openPostgres(url);
  await server.query(statement).finally(server.close);
}

/** Making a database takes seconds, and copying one a fraction of that. */
async function copyEmptyPglite(folder: string): Promise<void> {
  const { initialise, provideFolder } = await import("./pglite.ts");
  const { dependencies } = readJsonFile(packagePath("package.json"), (json) => json as Record<string, never>);
  const template = join(cacheDir(), `pglite-${dependencies?.["@electric-sql/pglite"]}`);
  await provideFolder(template, initialise);
  await provideFolder(folder, async (draft) => cpSync(template, draft, { recursive: true }));
}
