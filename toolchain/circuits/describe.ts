import { basename, extname } from "node:path";
import { sha256 } from "../../host/sha256.ts";
import { type CircuitDescription, MANIFEST_VERSION } from "../../sdk/proving/manifest.ts";
import { type CompileOptions, compileCircuit } from "./compile.ts";
import { readR1cs } from "./r1cs.ts";

export interface DescribedCircuit {
  description: CircuitDescription;
  r1cs: Uint8Array;
  wasm: Uint8Array;
}

/** Compiles a circuit, and gives all of its folder that does not depend on a key. */
export async function describeCircuit(circuitPath: string, options: CompileOptions = {}): Promise<DescribedCircuit> {
  const { r1cs, wasm, inputs, publicSignals, definitions } = await compileCircuit(circuitPath, options);
  const description: CircuitDescription = {
    formatVersion: MANIFEST_VERSION,
    name: basename(circuitPath, extname(circuitPath)),
    constraints: readR1cs(r1cs).constraints,
    constraintsHash: sha256(r1cs),
    wasmHash: sha256(wasm),
    inputs,
    publicSignals,
    definitions,
  };
  return { description, r1cs, wasm };
}
