// Each revocation is also an empty file in the data folder, so that a restore there does not undo it.
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { writeFileAtomically } from "../../host/files.ts";

type Kind = "keys" | "credentials";

const folderOf = (dataDir: string, kind: Kind): string => join(dataDir, "revoked", kind);

/** On PostgreSQL a relayer may have no folder, or none that it can write. The revocation holds all the same. */
export function noteRevoked(dataDir: string, kind: Kind, id: string): void {
  try {
    if (existsSync(dataDir)) writeFileAtomically(join(folderOf(dataDir, kind), id), "");
  } catch {
    // A restore lists what is live, for the operator to check.
  }
}

export function revokedIn(dataDir: string, kind: Kind): string[] {
  return existsSync(folderOf(dataDir, kind)) ? readdirSync(folderOf(dataDir, kind)) : [];
}
