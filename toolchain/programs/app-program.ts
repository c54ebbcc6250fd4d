// Builds the program of a user's app, with its IDL and the places of its ids.
import { existsSync } from "node:fs";
import { readBytes } from "../../host/circuit-folder.ts";
import { readJsonFile, writeFileAtomically } from "../../host/files.ts";
import { failure } from "../../sdk/errors.ts";
import { isRecord } from "../../sdk/parsing/json.ts";
import { hashCrateSources, hashLockfile } from "./crate-sources.ts";
import { LOCAL_MANIFEST, readCrate } from "./crates.ts";
import { buildIdl, forgetIdlBuilds } from "./idl.ts";
import { localIds, probePlaces } from "./places.ts";
import { sha256 } from "./record.ts";
import { preferredRoute, ROUTES } from "./routes.ts";

/** What the program is built under. No deployment has it: each writes its own in its place. */
export const PLACEHOLDER_ID = "Proofrai1App1111111111111111111111111111111";

export interface ProgramPaths {
  /** The folder with its `Cargo.toml`. */
  crate: string;
  program: string;
  idl: string;
}

const idsPath = (program: string): string => `${program.replace(/\.so$/, "")}.ids.json`;

/** Whatever its layout and line endings. */
const hashIdl = (idl: Uint8Array): string => sha256(Buffer.from(Buffer.from(idl).toString().replace(/\s/g, "")));

/** Whether all three outputs were built together, from the sources as they are now. It needs no compiler. */
export function isProgramFresh({ crate, program, idl }: ProgramPaths): boolean {
  if (![program, idl, idsPath(program)].every((path) => existsSync(path))) return false;
  const ids = readJsonFile(idsPath(program), (json) => (isRecord(json) ? json : {}));
  return (
    ids.sha256 === sha256(readBytes(program)) &&
    ids.idlHash === hashIdl(readBytes(idl)) &&
    ids.sourcesHash === hashCrateSources(crate) &&
    ids.lockfileHash === hashLockfile(crate)
  );
}

/** Everything that can fail to compile comes before the first write. */
export function buildAppProgram(paths: ProgramPaths): void {
  const route = ROUTES[preferredRoute()];
  const compilers = route.compilers();
  const crate = readCrate(paths.crate);
  // Before the build, so that an edit made during it is not taken for built.
  const sourcesHash = hashCrateSources(paths.crate);
  const options = { deployment: LOCAL_MANIFEST, id: PLACEHOLDER_ID };
  const binary = route.build(crate, options);
  const places = probePlaces(crate, binary, { ...localIds(), self: PLACEHOLDER_ID }, route, false);
  if (!places.self)
    throw failure(
      "invalid_config",
      'the program must take its id from the build: declare_id!(Pubkey::from_str_const(env!("PROGRAM_ID")))',
    );
  forgetIdlBuilds(crate);
  const idl = buildIdl(crate, options);

  const hashes = {
    sha256: sha256(binary),
    idlHash: hashIdl(idl),
    sourcesHash,
    lockfileHash: hashLockfile(paths.crate),
  };
  const ids = { formatVersion: 1, ...hashes, compilers, places };
  writeFileAtomically(paths.program, binary);
  writeFileAtomically(paths.idl, idl);
  // Last, since it says that the others are fresh. On one line: it has hundreds of numbers.
  writeFileAtomically(idsPath(paths.program), `${JSON.stringify(ids)}\n`);
}
