import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { failure, within } from "../sdk/errors.ts";
import { keyIdOf } from "../sdk/groth16/key.ts";
import { type CircuitFiles, readCircuitManifest } from "../sdk/proving/manifest.ts";
import { keyInZkey } from "../sdk/proving/zkey.ts";
import { describeFileError, readJsonFile } from "./files.ts";
import { sha256 } from "./sha256.ts";

export const CIRCUIT_FILES = {
  zkey: "circuit.zkey",
  r1cs: "circuit.r1cs",
  wasm: "circuit.wasm",
  key: "verification_key.json",
  manifest: "circuit.json",
} as const;

/** Reads what proving needs from a folder that `setupCircuit` wrote, and checks that the files belong together. */
export function readCircuitFolder(dir: string): CircuitFiles {
  const [manifestPath, wasmPath, zkeyPath] = [
    join(dir, CIRCUIT_FILES.manifest),
    join(dir, CIRCUIT_FILES.wasm),
    join(dir, CIRCUIT_FILES.zkey),
  ];
  if (!existsSync(manifestPath)) {
    throw failure("unreadable_file", `${manifestPath}: no such file; expected a folder written by proofrail setup`);
  }
  const manifest = readJsonFile(manifestPath, readCircuitManifest);
  const [wasm, zkey] = [readBytes(wasmPath), readBytes(zkeyPath)];
  const stranger = (path: string): Error =>
    failure("invalid_circuit", `${path}: is damaged, or from another setup than ${CIRCUIT_FILES.manifest}`);
  if (sha256(wasm) !== manifest.wasmHash) throw stranger(wasmPath);
  if (within(zkeyPath, () => keyIdOf(keyInZkey(zkey))) !== manifest.keyId) throw stranger(zkeyPath);
  return { manifest, wasm, zkey };
}

export function readBytes(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw failure("unreadable_file", `${path}: ${describeFileError(error)}`);
  }
}
