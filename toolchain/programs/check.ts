import { existsSync, readFileSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import { packagePath } from "../../host/paths.ts";
import { ProofrailError } from "../../sdk/errors.ts";
import { LOCAL_MANIFEST, type Program } from "./crates.ts";
import { buildIdl, idlDigest } from "./idl.ts";
import { findPlaces } from "./places.ts";
import { type BuildRecord, type Provenance, RECORD_PATH, sha256 } from "./record.ts";
import { ROUTES } from "./routes.ts";

export interface Verdict {
  path: string;
  /** Absent if the file is what its source builds. */
  problem?: string;
}

const REBUILD = "Run npm run build:programs";

/** Rebuilds each program, by the route that made its committed binary, and compares. */
export function* checkPrograms(programs: Program[], record: BuildRecord): Generator<Verdict> {
  for (const program of programs) {
    yield judge(program.binary, (committed) => {
      const recorded = record[program.binary];
      if (!recorded) return `has no entry in ${RECORD_PATH}. ${REBUILD}`;
      const route = ROUTES[recorded.route];
      const compilers = route.compilers();
      const rebuilt = {
        ...recorded,
        compilers,
        sha256: sha256(route.build(program, { locked: true, deployment: LOCAL_MANIFEST })),
      };
      const difference = explainDifference(sha256(committed), recorded, rebuilt);
      if (difference || isDeepStrictEqual(findPlaces(program, committed, route, true), recorded.places))
        return difference;
      return `has its ids in other places than ${RECORD_PATH} says. ${REBUILD}`;
    });
    if (!program.idl) continue;
    yield judge(program.idl, (committed) => {
      // Making an IDL compiles Anchor a second time, for this machine.
      if (record[program.binary]?.idl === idlDigest(committed)) return undefined;
      return committed.equals(buildIdl(program, { locked: true }))
        ? undefined
        : `is stale: its source has changed. ${REBUILD}`;
    });
  }
}

/** Tells a changed file from a changed compiler from a changed source. */
export function explainDifference(
  committedHash: string,
  recorded: Pick<Provenance, "compilers" | "sha256">,
  rebuilt: Pick<Provenance, "compilers" | "sha256">,
  { path, script } = { path: RECORD_PATH, script: "build:programs" },
): string | undefined {
  if (committedHash !== recorded.sha256) return `is not the file whose hash is in ${path}. Run npm run ${script}`;
  if (committedHash === rebuilt.sha256) return undefined;
  const changes = Object.keys({ ...recorded.compilers, ...rebuilt.compilers })
    .filter((tool) => recorded.compilers[tool] !== rebuilt.compilers[tool])
    .map((tool) => `${tool} was ${recorded.compilers[tool]} and is ${rebuilt.compilers[tool]} here`);
  if (changes.length > 0) return `differs, and was made by another compiler: ${changes.join("; ")}`;
  return `is stale: the same compilers now build something else. Run npm run ${script}`;
}

/** Binaries in the record that no crate builds any more. */
export function findOrphans(programs: Program[], record: BuildRecord): Verdict[] {
  return Object.keys(record)
    .filter((path) => !programs.some(({ binary }) => binary === path))
    .map((path) => ({ path, problem: `is in ${RECORD_PATH}, but no crate builds it. ${REBUILD}` }));
}

function judge(path: string, findProblem: (committed: Buffer) => string | undefined): Verdict {
  if (!existsSync(packagePath(path))) return { path, problem: `is missing. ${REBUILD}` };
  try {
    return { path, problem: findProblem(readFileSync(packagePath(path))) };
  } catch (error) {
    if (!(error instanceof ProofrailError)) throw error;
    return { path, problem: `could not be rebuilt: ${error.message}` };
  }
}
