import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const parent = dirname(dirname(fileURLToPath(import.meta.url)));

/** The package's folder, whether this runs from the sources or from `dist/`. */
export const PACKAGE_ROOT: string = existsSync(join(parent, "package.json")) ? parent : dirname(parent);

export function packagePath(...parts: string[]): string {
  return join(PACKAGE_ROOT, ...parts);
}

/** Holds only what can be made again. */
export function cacheDir(): string {
  const { PROOFRAIL_CACHE_DIR, XDG_CACHE_HOME } = process.env;
  return resolve(PROOFRAIL_CACHE_DIR || join(XDG_CACHE_HOME || join(homedir(), ".cache"), "proofrail"));
}
