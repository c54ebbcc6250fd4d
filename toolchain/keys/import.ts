import { existsSync } from "node:fs";
import { basename, extname, join, resolve } from "node:path";
import { CEREMONY_FILE, CIRCUIT_FILES, readBytes } from "../../host/circuit-folder.ts";
import { readJsonFile } from "../../host/files.ts";
import { sha256 } from "../../host/sha256.ts";
import type { Hex } from "../../sdk/crypto/bytes.ts";
import { failure, type ProofrailError } from "../../sdk/errors.ts";
import { keyInZkey } from "../../sdk/groth16/formats/zkey.ts";
import { keyIdOf, readKey } from "../../sdk/groth16/key.ts";
import {
  type CircuitDescription,
  type CircuitManifest,
  IMPORTED_VERSION,
  type KeyOrigin,
  readCircuitManifest,
} from "../../sdk/proving/manifest.ts";
import type { ProofWatch } from "../../sdk/proving/prove-witness.ts";
import type { PtauSummary } from "../ceremony/ptau/check.ts";
import { readPtauHeader } from "../ceremony/ptau/header.ts";
import { attempt } from "../ceremony/replace.ts";
import { checkName } from "../circuits/describe.ts";
import { checkOutputPaths, writeCircuitFolder } from "../circuits/folder.ts";
import { type R1cs, readForeignR1cs } from "../circuits/r1cs.ts";
import { findDifference } from "./import/coefficients.ts";
import { type Generator, readGenerator } from "./import/generator.ts";
import { checkKind, type GivenKind, readGiven } from "./import/given-file.ts";
import { nameSignals } from "./import/names.ts";
import { type ProvingKey, readForeignKey } from "./import/proving-key.ts";
import { verifyTranscript } from "./import/transcript.ts";
import { madeUpWitness, proves, witnessFor } from "./import/trial.ts";

/** All but `name` are paths. */
export interface ImportOptions {
  wasm: string;
  /** By default the folder's `circuit.r1cs`, if it has one. */
  r1cs?: string;
  /** Verifies the key's transcript, which needs `r1cs`. */
  ptau?: string;
  /** Gives the signals their names. */
  sym?: string;
  /** A valid input for the trial proof, in place of made-up values. */
  input?: string;
  /** By default the name of the .wasm file, or of the folder if that file is `circuit.wasm`. */
  name?: string;
  onProgress?: (line: string) => void;
  /** Follows the trial proof. */
  trial?: ProofWatch;
}

export interface Imported {
  manifest: CircuitManifest & { origin: KeyOrigin };
  /** The file that this call verified the transcript against. */
  ptau?: PtauSummary;
}

/**
 * Checks a .zkey file from elsewhere against its witness generator, and writes the folder that `readCircuitFolder`
 * reads. It never replaces another key. Call `releaseProver` when done.
 *
 * @example
 * const { manifest } = await importKey("semaphore-20.zkey", "keys/semaphore", { wasm: "semaphore-20.wasm" });
 */
export async function importKey(zkeyPath: string, outDir: string, options: ImportOptions): Promise<Imported> {
  const { onProgress } = options;
  checkOutputPaths(outDir);
  const kept = join(outDir, CIRCUIT_FILES.r1cs);
  const paths = { ...options, zkey: zkeyPath, r1cs: options.r1cs ?? (existsSync(kept) ? kept : undefined) };
  for (const kind of ["zkey", "wasm", "r1cs", "ptau", "sym"] satisfies GivenKind[]) {
    const path = paths[kind];
    if (path !== undefined) checkKind(path, kind);
  }
  if (paths.ptau !== undefined && paths.r1cs === undefined)
    throw failure("invalid_request", "--ptau: needs --r1cs, since a transcript is verified against the constraints");
  const name = nameOf(options, outDir);

  const zkey = readGiven(zkeyPath, readForeignKey);
  const keyId = keyIdOf(zkey.key);
  checkVacant(outDir, keyId);
  const wasm = readGiven(options.wasm, readGenerator);
  const r1cs = paths.r1cs === undefined ? undefined : readGiven(paths.r1cs, readForeignR1cs);
  const header = paths.ptau === undefined ? undefined : readPtauHeader(paths.ptau);
  const stranger = (path: string, cause: string): ProofrailError =>
    failure("invalid_circuit", `${path}: does not belong with ${zkeyPath}: ${cause}`);
  const difference = r1cs && findDifference(zkey, r1cs);
  if (difference) throw stranger(r1cs.path, difference);
  const misfit = findMisfit(zkey, wasm, r1cs);
  if (misfit) throw stranger(wasm.path, misfit);

  const files = { zkey: sha256(zkey.bytes), wasm: sha256(wasm.bytes), ...(r1cs && { r1cs: sha256(r1cs.bytes) }) };
  const description: CircuitDescription = {
    formatVersion: IMPORTED_VERSION,
    name,
    constraints: zkey.constraints,
    constraintsHash: files.r1cs ?? sha256(zkey.terms),
    wasmHash: files.wasm,
    ...(await nameSignals(wasm, zkey.publicSignals, options.sym)),
    definitions: {},
  };

  onProgress?.("Trying a proof with the two files");
  const { input } = options;
  const witness = input === undefined ? madeUpWitness(wasm) : await witnessFor(input, wasm.bytes, description.inputs);
  if (witness && !(await proves(zkey.bytes, witness, options.trial))) {
    const unchecked = input === undefined ? " (if it was compiled with --sanity_check 0, give --input FILE)" : "";
    throw stranger(wasm.path, `a proof made with both does not verify, as after a change to the circuit${unchecked}`);
  }
  const ptau = header && r1cs && (await verifyTranscript(zkey, description, r1cs.bytes, header, onProgress));

  // Another process may have filled the folder in the meantime.
  const before = checkVacant(outDir, keyId);
  const isSame = before?.origin?.files.zkey === files.zkey && before.origin.files.r1cs === files.r1cs;
  const verified = ptau ?? (isSame && before.setup === "ceremony" ? before.ptau : undefined);
  const { contributions } = zkey.transcript;
  const origin = { files, contributions, transcriptVerified: verified !== undefined, proved: witness !== undefined };
  const manifest: Imported["manifest"] = verified
    ? { ...description, setup: "ceremony", ptau: { power: verified.power, hash: verified.hash }, keyId, origin }
    : { ...description, setup: contributions.length > 0 ? "imported" : "solo", keyId, origin };
  writeCircuitFolder(outDir, { manifest, wasm: wasm.bytes, zkey: zkey.bytes }, r1cs?.bytes);
  return { manifest, ptau };
}

function nameOf({ name: given, wasm }: ImportOptions, outDir: string): string {
  const stem = basename(wasm, extname(wasm));
  return checkName(given ?? (stem === "circuit" ? basename(resolve(outDir)) : stem));
}

/** How a witness generator's shape differs from the key's. */
function findMisfit(key: ProvingKey, generator: Generator, r1cs?: R1cs): string | undefined {
  const { wires, outputs, inputs, inputSize } = generator;
  if (wires !== key.wires) {
    const cause = "they are of different circuits, or of different optimisation levels";
    return `it computes ${wires} wires, and the key takes ${key.wires}; ${cause}`;
  }
  // Only an input shows where the outputs end.
  if (inputSize === 0) return undefined;
  if (r1cs && r1cs.outputs !== outputs) return `it has ${outputs} outputs, and the constraints have ${r1cs.outputs}`;
  const publicInputs = key.publicSignals - outputs;
  if (publicInputs === inputSize || inputs.some(({ at }) => at === publicInputs)) return undefined;
  return `its ${outputs} outputs and its inputs cannot make up the key's ${key.publicSignals} public signals`;
}

/** Refuses a folder that stands for any other key. Gives its manifest, if this key was imported there before. */
function checkVacant(dir: string, keyId: Hex): CircuitManifest | undefined {
  const refusal = (cause: string): ProofrailError => failure("keys_exist", `${dir}: ${cause}; choose another folder`);
  const path = (file: keyof typeof CIRCUIT_FILES): string => join(dir, CIRCUIT_FILES[file]);
  if (existsSync(join(dir, CEREMONY_FILE))) throw refusal("holds a ceremony that is under way");
  if (existsSync(path("manifest"))) {
    const manifest = attempt(() => readJsonFile(path("manifest"), readCircuitManifest));
    if (!manifest) throw refusal(`holds a ${CIRCUIT_FILES.manifest} that is not a key folder's`);
    if (manifest.keyId !== keyId) throw refusal(`holds another key, ${manifest.keyId}`);
    if (!manifest.origin) throw refusal("holds this key already, as proofrail setup made it");
    const present = attempt(() => keyIdOf(keyInZkey(readBytes(path("zkey")))));
    if (present && present !== keyId) throw refusal(`its ${CIRCUIT_FILES.zkey} is of another key`);
    return manifest;
  }
  const readers = {
    zkey: (): Hex => keyIdOf(keyInZkey(readBytes(path("zkey")))),
    key: (): Hex => keyIdOf(readJsonFile(path("key"), readKey)),
  };
  for (const file of ["zkey", "key"] as const) {
    if (existsSync(path(file)) && attempt(readers[file]) !== keyId)
      throw refusal(`its ${CIRCUIT_FILES[file]} is of another key`);
  }
  return undefined;
}
