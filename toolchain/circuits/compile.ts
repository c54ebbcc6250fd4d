import { execFile } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { cached } from "../../host/cache.ts";
import { describeFileError } from "../../host/files.ts";
import { sha256 } from "../../host/sha256.ts";
import { failure, ProofrailError, quote, within } from "../../sdk/errors.ts";
import { allocateSections, readSections } from "../../sdk/groth16/formats/sections.ts";
import type { OptimizationLevel } from "../../sdk/proving/manifest.ts";
import { compileError } from "./diagnostics.ts";
import { type MainComponent, type MainOptions, readMain, withMain } from "./main-component.ts";
import { MAX_R1CS_BYTES, readR1cs } from "./r1cs.ts";
import { readSignals, type Signals } from "./signals.ts";
import { collectSources, copyName, type Source } from "./sources.ts";

const require = createRequire(import.meta.url);
const OUTPUTS = ["--r1cs", "--wasm", "--sym"];
const TIME_LIMIT_MINUTES = 30;

export const DEFAULT_LEVEL: OptimizationLevel = 2;

export interface CompileOptions extends MainOptions {
  /** circom's `--O0`, `--O1` or `--O2`. By default 2, which leaves the fewest constraints. */
  optimize?: OptimizationLevel;
  /** More folders to look for included files in. */
  include?: string[];
  onProgress?: (line: string) => void;
}

export interface CompiledCircuit extends Signals {
  r1cs: Uint8Array;
  wasm: Uint8Array;
  definitions: Record<string, string>;
  optimize: OptimizationLevel;
  main?: MainComponent;
}

/** Compiles a circuit, unless the same sources have been through the same compiler before. */
export async function compileCircuit(circuitPath: string, options: CompileOptions = {}): Promise<CompiledCircuit> {
  const { optimize = DEFAULT_LEVEL, include = [] } = options;
  if (![0, 1, 2].includes(optimize))
    throw failure("invalid_request", `optimize: expected 0, 1 or 2, not ${quote(optimize)}`);
  const main = readMain(options);
  const files = collectSources(circuitPath, include);
  const [sources, flags] = [main ? withMain(files, main) : files, [`--O${optimize}`, ...OUTPUTS]];
  const recipe = [require("circom2/package.json").version, flags, sources.map(({ text }) => text)];
  const bundle = await cached(`${sha256(JSON.stringify(recipe))}.build-v1`, async () => {
    options.onProgress?.(`Compiling ${circuitPath}`);
    return pack(await build(circuitPath, sources, flags));
  });
  const [r1cs, wasm, signals] = [...readSections(bundle, "circ").values()] as [Uint8Array, Uint8Array, Uint8Array];
  // The witness generator holds the name of everything that it runs, with a number after it.
  const wasmText = Buffer.from(wasm).toString("latin1");
  const definitions = sources.flatMap(({ label, definitions }) =>
    definitions.filter((name) => wasmText.includes(`${name}_`)).map((name) => [name, label]),
  );
  const { inputs, publicSignals }: Signals = JSON.parse(new TextDecoder().decode(signals));
  return { r1cs, wasm, inputs, publicSignals, definitions: Object.fromEntries(definitions), optimize, main };
}

async function build(circuitPath: string, sources: readonly Source[], flags: string[]): Promise<Uint8Array[]> {
  let dir: string | undefined;
  try {
    dir = mkdtempSync(join(tmpdir(), "proofrail-circom-"));
    for (const [index, { text }] of sources.entries()) writeFileSync(join(dir, copyName(index)), text);
    await runCompiler(circuitPath, dir, sources, flags);
    if (statSync(join(dir, "0.r1cs")).size > MAX_R1CS_BYTES) {
      throw failure("too_large", `${circuitPath}: its constraints pass the limit of ${MAX_R1CS_BYTES / 2 ** 20} MiB`);
    }
    const file = readFileSync(join(dir, "0.r1cs"));
    const r1cs = within(circuitPath, () => readR1cs(file));
    const signals = await readSignals(join(dir, "0.sym"), r1cs);
    return [file, readFileSync(join(dir, "0_js", "0.wasm")), Buffer.from(JSON.stringify(signals))];
  } catch (error) {
    if (error instanceof ProofrailError) throw error;
    throw failure("unwritable_file", `${tmpdir()}: cannot compile there: ${describeFileError(error)}`);
  } finally {
    if (dir) rmSync(dir, { recursive: true, force: true });
  }
}

function runCompiler(circuitPath: string, cwd: string, sources: readonly Source[], flags: string[]): Promise<void> {
  const args = [require.resolve("circom2/cli.js"), copyName(0), ...flags];
  const options = { cwd, maxBuffer: 2 ** 28, timeout: TIME_LIMIT_MINUTES * 60_000 };
  return new Promise((resolve, reject) => {
    // An exit in mid-compile, as after Ctrl-C, runs no `finally`.
    const abandon = (): void => {
      compiler.kill("SIGKILL");
      rmSync(cwd, { recursive: true, force: true, maxRetries: 3 });
    };
    const compiler = execFile(process.execPath, args, options, (error, _stdout, stderr) => {
      process.off("exit", abandon);
      if (!error) return resolve();
      if (!error.signal) return reject(compileError(stderr, sources));
      const cause = error.killed ? `ran for over ${TIME_LIMIT_MINUTES} minutes` : `was ended by ${error.signal}`;
      reject(failure("invalid_circuit", `${circuitPath}: the compiler ${cause}`));
    });
    process.once("exit", abandon);
  });
}

function pack(parts: readonly Uint8Array[]): Uint8Array {
  const lengths = parts.map(({ length }) => length);
  const bundle = allocateSections("circ", lengths);
  for (const [id, section] of readSections(bundle, "circ")) section.set(parts[id - 1] as Uint8Array);
  return bundle;
}
