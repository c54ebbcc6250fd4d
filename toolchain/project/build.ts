// Rebuilds the files that an app file names, from the sources in its `build`.
import { existsSync, statSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { isAddress } from "ethers";
import { readJsonFile } from "../../host/files.ts";
import { failure, ProofrailError, placed, quote, within } from "../../sdk/errors.ts";
import { type AppFile, parseAppFile } from "../app/schema.ts";
import { areContractsFresh, compileContracts, isOwnArtifact } from "../contracts/compile.ts";
import { collectSolidity } from "../contracts/sources.ts";
import { buildAppProgram, isProgramFresh } from "../programs/app-program.ts";
import { buildKey } from "./build-key.ts";

export interface Part {
  source: string;
  outputs: string[];
  isRebuilt: boolean;
}

export interface BuildReporter {
  onProgress?(line: string): void;
  /** A compiler's error or warning, as it prints it. */
  onDiagnostic?(text: string): void;
}

/** A part, and what brings it up to date and says whether it had to. */
type Step = Omit<Part, "isRebuilt"> & { run(): Promise<boolean> };
/** Gives a path of the app file as one from the working folder. */
type Locate = (path: string) => string;

/** @param app An app file, or its folder. */
export async function buildApp(app: string, reporter: BuildReporter = {}): Promise<Part[]> {
  const path = existsSync(app) && statSync(app).isDirectory() ? join(app, "proofrail.app.json") : app;
  const file = readJsonFile(path, parseAppFile);
  const at: Locate = (given) => (isAbsolute(given) ? given : join(dirname(path), given));
  // Every mistake in the app file is found before anything is built.
  const steps = within(path, () => [keySteps, contractSteps, programSteps].flatMap((of) => of(file, at, reporter)));
  if (steps.length === 0)
    throw failure("invalid_config", `${path}: build: names no source; give its circuits, contracts or program`);
  const parts: Part[] = [];
  for (const { run, ...part } of steps) parts.push({ ...part, isRebuilt: await run() });
  return parts;
}

function keySteps({ build, circuits = {} }: AppFile, at: Locate, { onProgress }: BuildReporter): Step[] {
  return Object.entries(build?.circuits ?? {}).flatMap(([name, source]) => {
    const keys = Object.hasOwn(circuits, name) ? circuits[name] : undefined;
    if (keys === undefined) throw failure("invalid_config", `build.circuits: ${quote(name)} is not in circuits`);
    // A deployment makes the key of a source by itself.
    if (/\.circom$/i.test(keys)) return [];
    return { source: at(source), outputs: [at(keys)], run: () => buildKey(at(source), at(keys), onProgress) };
  });
}

function contractSteps({ build, evm }: AppFile, at: Locate, reporter: BuildReporter): Step[] {
  if (!build?.contracts?.length) return [];
  const files = build.contracts.map(at);
  const others = Object.values(evm?.contracts ?? {}).map(({ artifact }) => artifact);
  const named = [evm?.artifact ?? [], Object.values(evm?.libraries ?? {}), others].flat();
  const outputs = [...new Set(named.filter((it) => !isAddress(it.toLowerCase())).map(at))].filter(isOwnArtifact);
  if (outputs.length === 0)
    throw failure("invalid_config", "build.contracts: evm names no artifact to write; another tool's is left as it is");
  const source = files.join(", ");
  async function run(): Promise<boolean> {
    const sources = collectSolidity(files, at("."));
    if (areContractsFresh(sources, outputs)) return false;
    reporter.onProgress?.(`Compiling ${source}`);
    await compileContracts(sources, outputs, reporter.onDiagnostic);
    return true;
  }
  return [{ source, outputs, run }];
}

function programSteps({ build, solana }: AppFile, at: Locate, { onProgress }: BuildReporter): Step[] {
  if (!build?.program) return [];
  if (!solana?.program) throw failure("invalid_config", "build.program: needs solana.program, the file to write");
  const paths = { crate: at(build.program), program: at(solana.program), idl: at(solana.idl) };
  if (!existsSync(join(paths.crate, "Cargo.toml")))
    throw failure("invalid_config", `build.program: ${paths.crate} is not a folder with a Cargo.toml`);
  async function run(): Promise<boolean> {
    if (isProgramFresh(paths)) return false;
    onProgress?.(`Compiling ${paths.crate}`);
    try {
      buildAppProgram(paths);
    } catch (error) {
      if (!(error instanceof ProofrailError)) throw error;
      const isMissing = error.code === "missing_tool";
      throw placed(isMissing ? `${paths.crate} has changed, and building it needs a compiler` : paths.crate, error);
    }
    return true;
  }
  return [{ source: paths.crate, outputs: [paths.program, paths.idl], run }];
}
