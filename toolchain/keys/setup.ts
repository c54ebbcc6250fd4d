import { existsSync } from "node:fs";
import { join } from "node:path";
import { cached, readCached } from "../../host/cache.ts";
import { CIRCUIT_FILES, readBytes, readFolderManifest, readProvingKey } from "../../host/circuit-folder.ts";
import { readJsonFile } from "../../host/files.ts";
import type { Hex } from "../../sdk/crypto/bytes.ts";
import { failure } from "../../sdk/errors.ts";
import { keyInZkey } from "../../sdk/groth16/formats/zkey.ts";
import { checkKey, keyIdOf, readKey } from "../../sdk/groth16/key.ts";
import {
  type CircuitDescription,
  type CircuitManifest,
  type PtauId,
  readCircuitManifest,
} from "../../sdk/proving/manifest.ts";
import { mustSetAside, setForeignKeyAside } from "../ceremony/foreign.ts";
import { attempt, discardKeys, findCeremony, finishedKey, keysExist, otherOptions } from "../ceremony/replace.ts";
import { describeCircuit } from "../circuits/describe.ts";
import { checkOutputPaths, type FolderOptions, writeCircuitFolder } from "../circuits/folder.ts";
import { soloKeyConstraints } from "../circuits/solo-mark.ts";
import { makeSoloKey } from "./solo/key.ts";

export interface SetupOptions extends FolderOptions {
  /** A larger circuit is refused before it is given a key. */
  maxConstraints?: number;
}

interface KeptKey {
  zkey: Uint8Array;
  /** For a ceremony's key. */
  ptau?: PtauId;
  /** For an imported key, whose origin stays on record. */
  imported?: CircuitManifest;
}

/**
 * Compiles a circuit, gives it a solo key unless the folder has its key already, and writes the folder that
 * `readCircuitFolder` reads.
 *
 * @example
 * await setupCircuit("lib.circom", "keys/vote", { template: "Vote(10)", public: ["root"], optimize: 1 });
 */
export async function setupCircuit(
  circuitPath: string,
  outDir: string,
  options: SetupOptions = {},
): Promise<CircuitManifest> {
  const { force = false, maxConstraints = Infinity, onProgress } = options;
  checkOutputPaths(outDir);
  const { description, r1cs, wasm } = await describeCircuit(circuitPath, options);
  const { constraints, constraintsHash } = description;
  if (constraints > maxConstraints)
    throw failure("too_large", `${circuitPath}: has ${constraints} constraints, and the limit is ${maxConstraints}`);

  let kept = keyToKeep(outDir, description, force);
  if (kept) onProgress?.(`Keeping the keys in ${outDir}`);
  else {
    const fresh = await cached(cacheName(constraintsHash), () => {
      onProgress?.(`Making a solo key for ${constraints} constraint${constraints === 1 ? "" : "s"}`);
      return makeSoloKey(r1cs);
    });
    // Another process may have filled the folder in the meantime.
    kept = keyToKeep(outDir, description, force);
    if (!kept && force) {
      if (mustSetAside(outDir, description, force, () => fresh)) setForeignKeyAside(outDir, onProgress);
      else if (findCeremony(outDir, description)) discardKeys(outDir);
    }
    kept ??= { zkey: fresh };
  }

  const { zkey, ptau, imported } = kept;
  const keyId = keyIdOf(checkKey(keyInZkey(zkey)));
  const made: CircuitManifest = ptau
    ? { ...description, setup: "ceremony", ptau, keyId }
    : { ...description, setup: "solo", keyId };
  const manifest = imported ? { ...imported, ...description, formatVersion: imported.formatVersion } : made;
  writeCircuitFolder(outDir, { manifest, wasm, zkey }, r1cs);
  return manifest;
}

function cacheName(constraintsHash: Hex): string {
  return `${constraintsHash}.solo-v1`;
}

/** The proving key that the folder is committed to, if any. A deployed verifier may depend on it. */
function keyToKeep(dir: string, circuit: CircuitDescription, force: boolean): KeptKey | undefined {
  const { constraintsHash } = circuit;
  const refuse = (cause: string): undefined => {
    if (force) return undefined;
    throw keysExist(dir, cause);
  };
  const held = attempt(() => readFolderManifest(dir));
  if (held?.origin && held.constraintsHash === constraintsHash) {
    const zkey = attempt(() => readProvingKey(dir, held.keyId));
    if (zkey) return { zkey, imported: held };
  }
  const own = (): Uint8Array | undefined => readCached(cacheName(constraintsHash));
  if (mustSetAside(dir, circuit, force, own)) return undefined;

  const ceremony = findCeremony(dir, circuit);
  if (typeof ceremony === "string") return refuse(ceremony);
  if (ceremony) {
    const zkey = finishedKey(dir, ceremony);
    return typeof zkey === "string" ? refuse(zkey) : { zkey, ptau: ceremony.plan.ptau };
  }

  const zkeyPath = join(dir, CIRCUIT_FILES.zkey);
  const present = existsSync(zkeyPath) ? readBytes(zkeyPath) : undefined;
  const madeFor = present && soloKeyConstraints(present);
  if (madeFor && madeFor !== constraintsHash)
    return refuse(`holds keys for different constraints${otherOptions(held, circuit)}`);
  if (present && !madeFor) return refuse(`${CIRCUIT_FILES.zkey} is damaged`);

  const named = namedKeyIds(dir);
  // Version control leaves the proving key out. The cache may still have the one that the other files name.
  const zkey = present ?? (named.size > 0 ? own() : undefined);
  const keyId = zkey && keyIdOf(keyInZkey(zkey));
  for (const [file, id] of named) {
    if (id !== undefined && id === keyId) continue;
    refuse(
      `${file} ${id ? `is for a key whose ${CIRCUIT_FILES.zkey} is not there` : "is not one that setup can read"}`,
    );
  }
  return zkey && { zkey };
}

/** The key that each JSON file in the folder stands for, or nothing for a file that cannot be read. */
function namedKeyIds(dir: string): Map<string, Hex | undefined> {
  const readers: [string, (json: unknown) => Hex][] = [
    [CIRCUIT_FILES.manifest, (json) => readCircuitManifest(json).keyId],
    [CIRCUIT_FILES.key, (json) => keyIdOf(readKey(json))],
  ];
  const ids = new Map<string, Hex | undefined>();
  for (const [file, read] of readers.filter(([file]) => existsSync(join(dir, file)))) {
    try {
      ids.set(file, readJsonFile(join(dir, file), read));
    } catch {
      ids.set(file, undefined);
    }
  }
  return ids;
}
