// A ceremony's keys, one file for each step. A file is added whole and never changed, so no step can undo another.
import { randomUUID } from "node:crypto";
import { constants, copyFileSync, existsSync, linkSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describeFileError } from "../../host/files.ts";
import { failure } from "../../sdk/errors.ts";

export const STEPS_FOLDER = "contributions";

/** Where the key with this many contributions goes. */
export function stepPath(dir: string, contributions: number): string {
  return join(dir, STEPS_FOLDER, `${`${contributions}`.padStart(4, "0")}.zkey`);
}

/** Under any name, since snarkjs' users choose their own. Hidden files are drafts, or a file manager's. */
export function listSteps(dir: string): string[] {
  const folder = join(dir, STEPS_FOLDER);
  try {
    const names = existsSync(folder) ? readdirSync(folder) : [];
    return names
      .filter((name) => /^[^.].*\.zkey$/is.test(name))
      .sort()
      .map((name) => join(folder, name));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOTDIR") return [];
    throw failure("unreadable_file", `${folder}: ${describeFileError(error)}`);
  }
}

/** False if the place is taken: of two steps at once, only one gets it. */
export function addStep(dir: string, contributions: number, zkey: Uint8Array): boolean {
  const [path, draft] = [stepPath(dir, contributions), join(dir, STEPS_FOLDER, `.${randomUUID()}.tmp`)];
  try {
    mkdirSync(join(dir, STEPS_FOLDER), { recursive: true });
    try {
      writeFileSync(draft, zkey, { flush: true });
      return claim(draft, path);
    } finally {
      rmSync(draft, { force: true });
    }
  } catch (error) {
    throw failure("unwritable_file", `${path}: ${describeFileError(error)}`);
  }
}

function claim(draft: string, path: string): boolean {
  try {
    try {
      linkSync(draft, path);
    } catch {
      // A memory stick's file system has no links. This too fails if the name is taken.
      copyFileSync(draft, path, constants.COPYFILE_EXCL);
    }
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EEXIST") return false;
    throw error;
  }
}
