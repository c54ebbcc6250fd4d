import { randomUUID } from "node:crypto";
import { existsSync, mkdirSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { CIRCUIT_FILES, readBytes } from "../../host/circuit-folder.ts";
import { describeFileError } from "../../host/files.ts";
import { failure } from "../../sdk/errors.ts";
import { keyInZkey } from "../../sdk/groth16/formats/zkey.ts";
import { writeKey } from "../../sdk/groth16/key.ts";
import { stringifyJson } from "../../sdk/parsing/json.ts";
import type { CircuitFiles } from "../../sdk/proving/manifest.ts";
import type { DescribeOptions } from "./describe.ts";

export interface FolderOptions extends DescribeOptions {
  /** Replace keys in the folder that do not fit this circuit. Keys that fit are kept, and one from elsewhere is set aside. */
  force?: boolean;
}

export function writeCircuitFolder(dir: string, { manifest, wasm, zkey }: CircuitFiles, r1cs?: Uint8Array): void {
  writeFolder(dir, {
    [CIRCUIT_FILES.zkey]: zkey,
    ...(r1cs && { [CIRCUIT_FILES.r1cs]: r1cs }),
    [CIRCUIT_FILES.wasm]: wasm,
    [CIRCUIT_FILES.key]: jsonBytes(writeKey(keyInZkey(zkey))),
    [CIRCUIT_FILES.manifest]: jsonBytes(manifest),
  });
}

export function jsonBytes(value: unknown): Uint8Array {
  return Buffer.from(`${stringifyJson(value, 2)}\n`);
}

/**
 * A new folder appears in one rename. In one that exists, and may hold other files, those that changed are all
 * written aside and then renamed in order. With the manifest last, a reader in between finds hashes that do not match.
 */
export function writeFolder(dir: string, files: Record<string, Uint8Array>): void {
  const contents = Object.entries(files);
  const changed = contents.filter(([name, content]) => !holds(join(dir, name), content));
  if (changed.length === 0) return;
  const target = resolve(dir);
  const isNew = !existsSync(target);
  const draft = join(isNew ? dirname(target) : target, `.${basename(target).slice(0, 40)}.${randomUUID()}.tmp`);
  try {
    mkdirSync(draft, { recursive: true });
    try {
      for (const [name, content] of changed) writeFileSync(join(draft, name), content, { flush: true });
      if (isNew) renameSync(draft, target);
      else for (const [name] of changed) renameSync(join(draft, name), join(target, name));
    } finally {
      rmSync(draft, { recursive: true, force: true });
    }
  } catch (error) {
    // Another process may just have written the very same folder.
    if (contents.every(([name, content]) => holds(join(dir, name), content))) return;
    throw failure("unwritable_file", `${dir}: ${describeFileError(error)}`);
  }
}

/** Refuses, before any slow work, a path that is in the way of the folder or of one of its files. */
export function checkOutputPaths(dir: string): void {
  const wrongKind = (path: string, wantFolder: boolean): boolean => {
    try {
      return statSync(path, { throwIfNoEntry: false })?.isDirectory() === !wantFolder;
    } catch (error) {
      throw failure("unwritable_file", `${path}: ${describeFileError(error)}`);
    }
  };
  if (wrongKind(dir, true)) throw failure("unwritable_file", `${dir}: is a file, not a folder`);
  for (const path of Object.values(CIRCUIT_FILES).map((name) => join(dir, name))) {
    if (wrongKind(path, false)) throw failure("unwritable_file", `${path}: is a folder, not a file`);
  }
}

function holds(path: string, content: Uint8Array): boolean {
  return existsSync(path) && readBytes(path).equals(content);
}
