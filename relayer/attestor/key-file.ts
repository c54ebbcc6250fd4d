import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { z } from "zod";
import { readJsonFile, writeSecretOnce } from "../../host/files.ts";
import { checkFormatVersion } from "../../sdk/parsing/format-version.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";

const KEY_VERSION = 1;

const keySchema = z.object({
  formatVersion: z.literal(KEY_VERSION),
  attestorSecret: z.string().regex(/^[\da-f]{64}$/i, "expected 64 hex digits"),
});

/** Makes the file if there is none. Orders name the key, so a file that is there is never replaced. */
export function provideAttestorKey(path: string): { secret: Uint8Array; isNew: boolean } {
  const isNew = !existsSync(path);
  if (isNew) writeSecretOnce(path, { formatVersion: KEY_VERSION, attestorSecret: randomBytes(32).toString("hex") });
  return { secret: readJsonFile(path, readKeyFile), isNew };
}

function readKeyFile(json: unknown): Uint8Array {
  checkFormatVersion(json, "the key", KEY_VERSION);
  return Buffer.from(parseFields(keySchema, json, "invalid_config").attestorSecret, "hex");
}
