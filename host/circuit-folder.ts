import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Hex } from "../sdk/crypto/bytes.ts";
import { failure, within } from "../sdk/errors.ts";
import { keyInZkey } from "../sdk/groth16/formats/zkey.ts";
import { keyIdOf } from "../sdk/groth16/key.ts";
import { type CircuitFiles, type CircuitManifest, readCircuitManifest } from "../sdk/proving/manifest.ts";
import { describeFileError, readJsonFile } from "./files.ts";
import { readKeyFile } from "./provers/key-files.ts";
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

/** Reads what proving needs from a folder that `setupCircuit` or `importKey` wrote, and checks that the files belong together. */
export function readCircuitFolder(dir: string): CircuitFiles {
  const manifest = readFolderManifest(dir);
  const zkey = readProvingKey(dir, manifest.keyId);
  const wasmPath = join(dir, CIRCUIT_FILES.wasm);
  const wasm = readBytes(wasmPath);
  if (sha256(wasm) !== manifest.wasmHash)
    throw failure("invalid_circuit", `${wasmPath}: is not the witness generator that ${CIRCUIT_FILES.manifest} names`);
  return { manifest, wasm, zkey };
}

export function readFolderManifest(dir: string): CircuitManifest {
  refuseUnfinishedCeremony(dir);
  const path = join(dir, CIRCUIT_FILES.manifest);
  if (existsSync(path)) return readJsonFile(path, readCircuitManifest);
  const cause = describeBareKey(dir);
  if (cause) throw failure("unreadable_file", `${dir}: ${cause}`);
  throw failure("unreadable_file", `${path}: no such file; expected a folder written by proofrail setup or import`);
}

/** For a path with no manifest: the .zkey file that it is or holds, and how to make a key folder of that. */
export function describeBareKey(dir: string): string | undefined {
  const names = namesIn(dir);
  if (!names) {
    const isKey = /\.zkey$/i.test(dir) && existsSync(dir);
    return isKey ? `is a proving key, not a key folder; ${howToImport(dir, "FILE", "DIR")}` : undefined;
  }
  const withEnding = (ending: string): string[] => names.filter((name) => name.toLowerCase().endsWith(ending));
  const zkeys = names.includes(CIRCUIT_FILES.zkey) ? [CIRCUIT_FILES.zkey] : withEnding(".zkey");
  if (zkeys.length === 0) return undefined;
  const only = (found: string[], otherwise: string): string =>
    found.length === 1 ? join(dir, `${found[0]}`) : otherwise;
  const held = zkeys.length === 1 ? `the proving key ${zkeys[0]}` : `${zkeys.length} proving keys`;
  const mend = howToImport(only(zkeys, "ZKEY"), only(withEnding(".wasm"), "FILE"), dir);
  return `holds ${held}, without the ${CIRCUIT_FILES.manifest} that Proofrail writes; ${mend}`;
}

export function howToImport(zkey: string, wasm: string, out: string): string {
  return `to use a key that was made elsewhere, run proofrail import ${zkey} --wasm ${wasm} --out ${out}`;
}

function namesIn(dir: string): string[] | undefined {
  try {
    return readdirSync(dir).filter((name) => !name.startsWith("."));
  } catch {
    return undefined;
  }
}

export function readProvingKey(dir: string, keyId: Hex): Uint8Array {
  const path = join(dir, CIRCUIT_FILES.zkey);
  const zkey = readKeyFile(path, readBytes);
  if (within(path, () => keyIdOf(keyInZkey(zkey))) === keyId) return zkey;
  const mend = howToImport(path, "FILE", "NEW_DIR");
  throw failure(
    "invalid_circuit",
    `${path}: is another key than the one that ${CIRCUIT_FILES.manifest} names; ${mend}`,
  );
}

export function refuseUnfinishedCeremony(dir: string): void {
  if (!existsSync(join(dir, CEREMONY_FILE)) || existsSync(join(dir, CIRCUIT_FILES.manifest))) return;
  throw failure("invalid_ceremony", `${dir}: has no usable key until its ceremony is finished; ${nextSteps(dir)}`);
}

export function nextSteps(dir: string): string {
  return `run proofrail ceremony contribute ${dir} at least once, then proofrail ceremony finalize ${dir} --beacon HEX`;
}

export function readBytes(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw failure("unreadable_file", `${path}: ${describeFileError(error)}`);
  }
}
