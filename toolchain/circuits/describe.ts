import { basename, extname } from "node:path";
import { printable } from "../../host/printable.ts";
import { sha256 } from "../../host/sha256.ts";
import { failure } from "../../sdk/errors.ts";
import { type CircuitDescription, MANIFEST_VERSION } from "../../sdk/proving/manifest.ts";
import { type CompileOptions, compileCircuit } from "./compile.ts";
import { readR1cs } from "./r1cs.ts";

const MAX_NAME_LENGTH = 200;

export interface DescribeOptions extends CompileOptions {
  /** By default the source file's, without its extension. */
  name?: string;
}

export interface DescribedCircuit {
  description: CircuitDescription;
  r1cs: Uint8Array;
  wasm: Uint8Array;
}

/** Compiles a circuit, and gives all of its folder that does not depend on a key. */
export async function describeCircuit(circuitPath: string, options: DescribeOptions = {}): Promise<DescribedCircuit> {
  const name = options.name === undefined ? basename(circuitPath, extname(circuitPath)) : checkName(options.name);
  const { r1cs, wasm, inputs, publicSignals, definitions, optimize, main } = await compileCircuit(circuitPath, options);
  const description: CircuitDescription = {
    formatVersion: MANIFEST_VERSION,
    name,
    constraints: readR1cs(r1cs).constraints,
    constraintsHash: sha256(r1cs),
    wasmHash: sha256(wasm),
    inputs,
    publicSignals,
    definitions,
    optimize,
    ...(main && { main }),
  };
  return { description, r1cs, wasm };
}

export function checkName(name: string): string {
  if (name.trim() !== "" && name.length <= MAX_NAME_LENGTH && printable(name) === name) return name;
  throw failure("invalid_request", `name: expected 1 to ${MAX_NAME_LENGTH} characters, and no control characters`);
}
