import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { CEREMONY_FILE, CIRCUIT_FILES, readCircuitFolder } from "../../host/circuit-folder.ts";
import { readJsonFile } from "../../host/files.ts";
import { packagePath } from "../../host/paths.ts";
import { type KeptKey, type Manifest, readManifest } from "../../sdk/deployment/manifest.ts";
import { failure } from "../../sdk/errors.ts";
import { modules } from "../../sdk/modules/list.ts";
import type { CircuitFiles } from "../../sdk/proving/manifest.ts";
import { refuseForeignKey } from "../../toolchain/ceremony/foreign.ts";
import { writeCircuitFolder } from "../../toolchain/circuits/folder.ts";

export function circuitVersion(name: string): number {
  return Object.values(modules).find(({ circuit }) => circuit?.name === name)?.circuit?.version ?? 1;
}

/** Where a deployment keeps a circuit, from its manifest's folder. Each version has its own, so none is written over. */
export function circuitFolder(name: string): string {
  const version = circuitVersion(name);
  return version === 1 ? `circuits/${name}` : `circuits/${name}-v${version}`;
}

/** The manifest's key for a circuit, if it is for this package's version of it. */
export function currentKey({ circuits }: Manifest, name: string): KeptKey | undefined {
  const key = circuits[name];
  return (key?.version ?? 1) === circuitVersion(name) ? key : undefined;
}

/** The .circom file of each circuit that a deployment has, by name. */
export type CircuitSources = Readonly<Record<string, string>>;

/** A key from elsewhere, with this machine's own build of its circuit. */
export interface GivenKey extends CircuitFiles {
  /** The folder that it came from. */
  origin: string;
  /** The published Powers of Tau file that its ceremony was verified against. */
  publishedPtau?: string;
  r1cs: Uint8Array;
}

export function packagedCircuits(names: readonly string[]): CircuitSources {
  return Object.fromEntries(names.map((name) => [name, packagePath("circuits", `${name}.circom`)]));
}

/**
 * The circuits of the deployments in `folder`, by name. Each has the key that is there, or else the one given,
 * or else a new solo key. A key that is there is never replaced: funds may depend on it.
 */
export async function provideCircuits(
  folder: string,
  sources: CircuitSources,
  given: readonly GivenKey[],
  onProgress?: (line: string) => void,
): Promise<Record<string, CircuitFiles>> {
  for (const key of given) refuseReplacement(folder, key);
  const circuits: Record<string, CircuitFiles> = {};
  for (const [name, source] of Object.entries(sources)) {
    const dir = join(folder, circuitFolder(name));
    if (!isTaken(dir)) {
      const key = given.find(({ manifest }) => manifest.name === name);
      if (key) {
        refuseForeignKey(dir, () => key.zkey);
        writeCircuitFolder(dir, key, key.r1cs);
      } else {
        const deployed = manifestsIn(folder).flatMap((it) => currentKey(it, name) ?? [])[0];
        if (deployed) throw lostKey(dir, deployed.keyId);
        await (await import("../../toolchain/keys/setup.ts")).setupCircuit(source, dir, { onProgress });
      }
    }
    circuits[name] = readCircuitFolder(dir);
  }
  return circuits;
}

export function lostKey(dir: string, keyId: string | undefined): Error {
  const remedy = "restore it from a backup, or start afresh in another folder";
  return failure("invalid_circuit", `${dir}: does not hold the deployed key ${keyId}; ${remedy}`);
}

function isTaken(dir: string): boolean {
  return [CIRCUIT_FILES.manifest, CEREMONY_FILE].some((name) => existsSync(join(dir, name)));
}

/** Those of every network in the folder. */
export function manifestsIn(folder: string): Manifest[] {
  const files = existsSync(folder) ? readdirSync(folder).filter((file) => /^[a-z\d-]+\.json$/.test(file)) : [];
  return files.map((file) => readJsonFile(join(folder, file), readManifest));
}

/** The manifests count too: they still name a key whose folder was deleted. */
export function refuseReplacement(folder: string, { origin, manifest: { name, keyId } }: GivenKey): void {
  const dir = join(folder, circuitFolder(name));
  const inUse = [
    isTaken(dir) ? readCircuitFolder(dir).manifest : undefined,
    ...manifestsIn(folder).map((it) => currentKey(it, name)),
  ];
  const other = inUse.find((key) => key && key.keyId !== keyId);
  if (!other) return;
  const cause = `${folder} already uses another key for ${name}, the ${other.setup} key ${other.keyId}`;
  throw failure("keys_exist", `${origin}: ${cause}, which is never replaced; deploy afresh, in another folder`);
}
