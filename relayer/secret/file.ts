// Where the secret is kept if the operator sets none: beside the database, and never in it.
import { existsSync } from "node:fs";
import { z } from "zod";
import { readJsonFile, writeJsonFile, writeSecretOnce } from "../../host/files.ts";
import { failure } from "../../sdk/errors.ts";
import { checkFormatVersion } from "../../sdk/parsing/format-version.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";

const FILE_VERSION = 1;

const fileSchema = z.object({
  formatVersion: z.literal(FILE_VERSION),
  secret: z.string().min(32, "expected at least 32 characters"),
  /** They open older backups, and a database whose rotation was cut short. */
  earlier: z.array(z.string()).default([]),
});

/** The newest first. None, if there is no such file. */
export function readSecrets(path: string): string[] {
  if (!existsSync(path)) return [];
  return readJsonFile(path, (json) => {
    checkFormatVersion(json, "the secret's file", FILE_VERSION);
    const { secret, earlier } = parseFields(fileSchema, json, "invalid_config");
    return [secret, ...earlier];
  });
}

export function secretFileOf([secret, ...earlier]: string[]): object {
  return { formatVersion: FILE_VERSION, secret, earlier };
}

/** Puts a secret before those that were read. A process that was frozen since has lost its lock without knowing. */
export function writeSecrets(path: string, secrets: string[]): void {
  const [[secret, ...earlier], content] = [secrets, secretFileOf(secrets)];
  if (earlier.length === 0) writeSecretOnce(path, content);
  else if (readSecrets(path)[0] === earlier[0]) writeJsonFile(path, content, 0o600);
  if (readSecrets(path)[0] !== secret)
    throw failure("data_dir_in_use", `${path}: another process has written a secret meanwhile; try again`);
}
