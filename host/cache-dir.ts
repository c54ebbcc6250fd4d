import { homedir } from "node:os";
import { join, resolve } from "node:path";

/** Holds only what can be made again. */
export function cacheDir(): string {
  const { PROOFRAIL_CACHE_DIR, XDG_CACHE_HOME } = process.env;
  return resolve(PROOFRAIL_CACHE_DIR || join(XDG_CACHE_HOME || join(homedir(), ".cache"), "proofrail"));
}
