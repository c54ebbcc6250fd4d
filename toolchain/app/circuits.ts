import { existsSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { CIRCUIT_FILES, readBytes, readCircuitFolder } from "../../host/circuit-folder.ts";
import { failure, naming, quote, within } from "../../sdk/errors.ts";
import { keyInZkey } from "../../sdk/groth16/formats/zkey.ts";
import { checkKey, inputCount } from "../../sdk/groth16/key.ts";
import type { CircuitDescription, CircuitFiles } from "../../sdk/proving/manifest.ts";
import { MAX_PUBLIC_INPUTS } from "../../sdk/verifier/errors.ts";

export interface AppCircuit {
  /** A folder with keys, or a .circom file. */
  path: string;
  description: CircuitDescription;
  wasm: Uint8Array;
  r1cs?: Uint8Array;
  /** Absent for a .circom file, which gets a solo key. */
  given?: CircuitFiles;
}

export async function readCircuits(
  given: Record<string, string>,
  folder: string,
  onProgress?: (line: string) => void,
): Promise<Record<string, AppCircuit>> {
  const circuits: Record<string, AppCircuit> = {};
  for (const [name, path] of Object.entries(given)) {
    if (!/^[a-z\d][\w-]{0,39}$/i.test(name))
      throw failure(
        "invalid_config",
        `circuits: ${quote(name)} must be 1 to 40 letters, digits, dashes and underscores`,
      );
    circuits[name] = await readCircuit(resolve(folder, path), onProgress).catch(naming(`circuits.${name}`));
  }
  return circuits;
}

async function readCircuit(path: string, onProgress?: (line: string) => void): Promise<AppCircuit> {
  if (!existsSync(path)) throw failure("unreadable_file", `${path}: no such file or folder`);
  if (statSync(path).isDirectory()) {
    const [files, r1cs] = [readCircuitFolder(path), join(path, CIRCUIT_FILES.r1cs)];
    checkInputs(inputCount(within(join(path, CIRCUIT_FILES.zkey), () => checkKey(keyInZkey(files.zkey)))));
    return {
      path,
      description: files.manifest,
      wasm: files.wasm,
      given: files,
      r1cs: existsSync(r1cs) ? readBytes(r1cs) : undefined,
    };
  }
  if (!/\.circom$/i.test(path)) {
    const mend = /\.(zkey|wasm)$/i.test(path) ? "; proofrail import makes such a folder" : "";
    throw failure("invalid_config", `${path}: expected a .circom file, or a folder with a circuit's keys${mend}`);
  }
  const compiled = await (await import("../circuits/describe.ts")).describeCircuit(path, { onProgress });
  checkInputs(compiled.description.publicSignals.length);
  return { path, ...compiled };
}

function checkInputs(count: number): void {
  if (count <= MAX_PUBLIC_INPUTS) return;
  throw failure("too_many_inputs", `has ${count} public inputs, and the verifier takes at most ${MAX_PUBLIC_INPUTS}`);
}
