import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { MAX_JSON_FILE_BYTES, readFileUpTo, writeFileAtomically } from "../relayer/files.ts";
import type { Journal } from "../sdk/journal.ts";

const FOLDER = ".proofrail/journal";

const pathOf = (key: string): string => join(FOLDER, `${key.replaceAll("/", "-")}.json`);

/** A file for each entry, so that running a command again knows what the last run signed. */
export const fileJournal: Journal = {
  getItem: (key) => (existsSync(pathOf(key)) ? readFileUpTo(pathOf(key), MAX_JSON_FILE_BYTES).toString() : null),
  setItem: (key, value) => writeFileAtomically(pathOf(key), value, 0o600),
  removeItem: (key) => rmSync(pathOf(key), { force: true }),
};
