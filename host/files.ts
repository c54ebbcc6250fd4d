import { randomUUID } from "node:crypto";
import {
  closeSync,
  existsSync,
  fsyncSync,
  linkSync,
  mkdirSync,
  openSync,
  readdirSync,
  readSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { dirname, join, resolve } from "node:path";
import { failure, within } from "../sdk/errors.ts";
import { stringifyJson } from "../sdk/parsing/json.ts";
import { parseSavedJson } from "../sdk/parsing/saved-json.ts";

export const MAX_JSON_FILE_BYTES = 16 * 2 ** 20;

const CAUSES: Record<string, string> = {
  ENOENT: "no such file",
  EISDIR: "is a folder, not a file",
  ENOTDIR: "a part of the path is a file, not a folder",
  EEXIST: "a part of the path is a file, not a folder",
  EACCES: "permission denied",
  EROFS: "the file system is read-only",
  ENOSPC: "the disk is full",
};

export function describeFileError(error: unknown): string {
  const { code = "", message } = error as NodeJS.ErrnoException;
  return CAUSES[code] ?? message;
}

/** Reads at most `limit` bytes, so a pipe or a device is bounded as a file is. */
export function readFileUpTo(path: string, limit: number): Buffer {
  const chunks: Buffer[] = [];
  let size = 0;
  let file: number | undefined;
  try {
    file = openSync(path, "r");
    while (size <= limit) {
      const chunk = Buffer.allocUnsafe(2 ** 16);
      const length = readSync(file, chunk);
      if (length === 0) return Buffer.concat(chunks);
      chunks.push(chunk.subarray(0, length));
      size += length;
    }
  } catch (error) {
    throw failure("unreadable_file", `${path}: ${describeFileError(error)}`);
  } finally {
    if (file !== undefined) closeSync(file);
  }
  throw failure("too_large", `${path}: larger than the limit of ${limit / 2 ** 20} MiB`);
}

/** Reads a JSON file through `read`. Every error names the file. */
export function readJsonFile<T>(path: string, read: (json: unknown) => T, limit: number = MAX_JSON_FILE_BYTES): T {
  const bytes = readFileUpTo(path, limit);
  return within(path, () => read(parseSavedJson(bytes)));
}

/** Waits until a file's content, or a folder's list of names, is on the disk. */
export function syncPath(path: string): void {
  const file = openSync(path, "r");
  try {
    fsyncSync(file);
  } catch (error) {
    // Some systems cannot sync a folder, or what is open only for reading.
    if (!["EINVAL", "EPERM"].includes(`${(error as NodeJS.ErrnoException).code}`)) throw error;
  } finally {
    closeSync(file);
  }
}

/** A folder, all that is in it, and its own name. */
export function syncTree(folder: string): void {
  for (const name of readdirSync(folder, { recursive: true, encoding: "utf8" })) syncPath(join(folder, name));
  for (const path of [folder, dirname(folder)]) syncPath(path);
}

/** With those above it, so that a power cut takes none of them away. */
export function makeFolder(path: string): void {
  const first = mkdirSync(resolve(path), { recursive: true });
  for (let made = resolve(path); first && made.startsWith(first); made = dirname(made)) syncPath(dirname(made));
}

/** Replaces a file whole or not at all, and makes its folder. */
export function writeFileAtomically(path: string, content: string | Uint8Array, mode = 0o644): void {
  const draft = `${path}.${randomUUID()}.tmp`;
  try {
    makeFolder(dirname(path));
    try {
      writeFileSync(draft, content, { mode, flush: true });
      renameSync(draft, path);
      syncPath(dirname(path));
    } finally {
      rmSync(draft, { force: true });
    }
  } catch (error) {
    throw failure("unwritable_file", `${path}: ${describeFileError(error)}`);
  }
}

export function writeJsonFile(path: string, value: unknown, mode?: number): void {
  writeFileAtomically(path, `${stringifyJson(value, 2)}\n`, mode);
}

/** Writes a file that only its owner can read, and leaves one that is there as it is. */
export function writeSecretOnce(path: string, value: unknown): void {
  const draft = `${path}.${randomUUID()}.new`;
  writeJsonFile(draft, value, 0o600);
  try {
    // Unlike a rename, it fails if another process was first.
    linkSync(draft, path);
    syncPath(dirname(path));
  } catch (error) {
    if (!existsSync(path)) throw failure("unwritable_file", `${path}: ${describeFileError(error)}`);
  } finally {
    rmSync(draft);
  }
}
