import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { cacheDir } from "../../../host/cache-dir.ts";
import { readJsonFile, writeJsonFile } from "../../../host/files.ts";
import { failure } from "../../../sdk/errors.ts";
import type { PtauId } from "../../../sdk/proving/manifest.ts";
import { type HashedPtau, hashPtau, type Progress } from "./check.ts";
import { readPtauHeader } from "./header.ts";
import { publishedAs } from "./published.ts";

/**
 * The file that the ceremony in `dir` began with: the one given, or the one in a list of candidates, or else where this
 * machine last saw it.
 */
export async function findPtau(
  dir: string,
  wanted: PtauId,
  given: string | readonly string[] = [],
  onProgress?: Progress,
): Promise<HashedPtau> {
  const name =
    publishedAs(wanted) ?? `a file of power ${wanted.power} whose BLAKE2b-512 starts with ${wanted.hash.slice(0, 16)}`;
  const firstMatch = async (paths: readonly string[]): Promise<HashedPtau | undefined> => {
    for (const header of paths.map(readPtauHeader).filter(({ power }) => power === wanted.power)) {
      const ptau = await hashPtau(header, onProgress);
      if (ptau.hash !== wanted.hash) continue;
      rememberPtau(ptau);
      return ptau;
    }
    return undefined;
  };
  const candidate = typeof given === "string" ? undefined : await firstMatch(given);
  if (candidate) return candidate;

  const path = typeof given === "string" ? given : lastSeen(wanted.hash);
  if (path === undefined) {
    const lack = given.length > 0 ? "no file given with --ptau is the one needed" : "--ptau is needed";
    throw failure("invalid_ptau", `${dir}: ${lack} to verify the key: the ceremony began with ${name}`);
  }
  const ptau = await firstMatch([path]);
  if (ptau) return ptau;
  throw failure("invalid_ptau", `${path}: is not the file that the ceremony began with; give --ptau ${name}`);
}

/** In the cache, since a ceremony's folder travels and a path means nothing elsewhere. */
export function rememberPtau({ path, hash }: HashedPtau): void {
  try {
    writeJsonFile(notePath(hash), resolve(path));
  } catch {
    // The note only saves typing --ptau.
  }
}

function lastSeen(hash: string): string | undefined {
  try {
    const path = readJsonFile(notePath(hash), String);
    return existsSync(path) ? path : undefined;
  } catch {
    return undefined;
  }
}

function notePath(hash: string): string {
  return join(cacheDir(), "ptau", `${hash}.path-v1`);
}
