import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { writeSecretOnce } from "../../host/files.ts";
import { KEY_FILE_VERSION } from "../../host/signing/key-text.ts";

/** Says whether it made the file. Orders name the key, so a file that is there is never replaced. */
export function provideAttestorKey(path: string): boolean {
  if (existsSync(path)) return false;
  writeSecretOnce(path, { formatVersion: KEY_FILE_VERSION, attestorSecret: randomBytes(32).toString("hex") });
  return true;
}
