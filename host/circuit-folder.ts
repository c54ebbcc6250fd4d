import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Hex } from "../sdk/crypto/bytes.ts";
import { failure, within } from "../sdk/errors.ts";
import { keyInZkey } from "../sdk/groth16/formats/zkey.ts";
import { keyIdOf } from "../sdk/groth16/key.ts";
import { type CircuitFiles, type CircuitManifest, readCircuitManifest } from "../sdk/proving/manifest.ts";
import { describeFileError, readJsonFile } from "./files.ts";
import { sha256 } from "./sha256.ts";

export const CIRCUIT_FILES = {
  zkey: "circuit.zkey",
  r1cs: "circuit.r1cs",
  wasm: "circuit.wasm",
  key: "verification_key.json",
  manifest: "circuit.json",
} as const;

/** Stands in for the manifest while a ceremony is under way. Until it ends, the folder has no key under a usual name. */
export const CEREMONY_FILE = "ceremony.json";

/** Reads what proving needs from a folder that `setupCircuit` wrote, and checks that the files belong together. */
export function readCircuitFolder(dir: string): CircuitFiles {
  const manifest = readFolderManifest(dir);
  const wasmPath = join(dir, CIRCUIT_FILES.wasm);
  const wasm = readBytes(wasmPath);
  if (sha256(wasm) !== manifest.wasmHash) throw stranger(wasmPath);
  return { manifest, wasm, zkey: readProvingKey(dir, manifest.keyId) };
}

export function readFolderManifest(dir: string): CircuitManifest {
  refuseUnfinishedCeremony(dir);
  const path = join(dir, CIRCUIT_FILES.manifest);
  if (existsSync(path)) return readJsonFile(path, readCircuitManifest);
  throw failure("unreadable_file", `${path}: no such file; expected a folder written by proofrail setup`);
}

export function readProvingKey(dir: string, keyId: Hex): Uint8Array {
  const path = join(dir, CIRCUIT_FILES.zkey);
  const zkey = readBytes(path);
  if (within(path, () => keyIdOf(keyInZkey(zkey))) !== keyId) throw stranger(path);
  return zkey;
}

export function refuseUnfinishedCeremony(dir: string): void {
  if (!existsSync(join(dir, CEREMONY_FILE)) || existsSync(join(dir, CIRCUIT_FILES.manifest))) return;
  throw failure("invalid_ceremony", `${dir}: has no usable key until its ceremony is finished; ${nextSteps(dir)}`);
}

export function nextSteps(dir: string): string {
  return `run proofrail ceremony contribute ${dir} at least once, then proofrail ceremony finalize ${dir} --beacon HEX`;
}

function stranger(path: string): Error {
  return failure("invalid_circuit", `${path}: is damaged, or from another setup than ${CIRCUIT_FILES.manifest}`);
}

export function readBytes(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw failure("unreadable_file", `${path}: ${describeFileError(error)}`);
  }
}
