// An Anchor program runs only under the id that is compiled into it, and the modules name one another's. So that a
// deployment needs no compiler, each build records where those ids stand, and a deployment writes its own there.
import { PublicKey } from "@solana/web3.js";
import { readBytes } from "../../host/circuit-folder.ts";
import { packagePath } from "../../host/paths.ts";
import { failure } from "../../sdk/errors.ts";
import { type Places, RECORD_PATH, readRecord, sha256 } from "./record.ts";

/** By module. */
export type Ids = Record<string, string>;

export interface OwnProgram {
  binary: Buffer;
  compilers: Record<string, string>;
  /** SHA-256 of the shipped binary that it was made from. */
  shipped?: string;
}

/** All that the compiler takes from an id: the id, the event authority that Anchor derives from it, and that one's bump. */
export function identityOf(id: string): Buffer {
  const program = new PublicKey(id);
  const [authority, bump] = PublicKey.findProgramAddressSync([Buffer.from("__event_authority")], program);
  return Buffer.concat([program.toBuffer(), authority.toBuffer(), Buffer.of(bump)]);
}

export function writeIds(binary: Uint8Array, places: Places, ids: Ids): Buffer {
  const written = Buffer.from(binary);
  for (const [module, runs] of Object.entries(places)) {
    const id = ids[module];
    if (id === undefined) throw failure("invalid_config", `the program names the ${module} module, which has no id`);
    const identity = identityOf(id);
    for (const [at, from, length] of runs) identity.copy(written, at, from, from + length);
  }
  return written;
}

/** What the sources of the shipped binary at `path` build, if the modules have these ids. */
export function shippedWithIds(path: string, ids: Ids): OwnProgram {
  const [binary, recorded] = [readBytes(packagePath(path)), readRecord(packagePath(RECORD_PATH))[path]];
  if (!recorded?.places || recorded.sha256 !== sha256(binary))
    throw failure("unreadable_file", `${packagePath(path)}: is not the file in ${RECORD_PATH}; install it again`);
  return { binary: writeIds(binary, recorded.places, ids), compilers: recorded.compilers, shipped: recorded.sha256 };
}
