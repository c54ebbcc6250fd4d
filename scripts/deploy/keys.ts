// Which circuits a deployment needs, which keys they may have, and the steps that register them.

import { existsSync } from "node:fs";
import { join } from "node:path";
import { CIRCUIT_FILES, readCircuitFolder } from "../../host/circuit-folder.ts";
import { walletOf } from "../../host/signing/sign.ts";
import type { KeptKey, Manifest } from "../../sdk/deployment/manifest.ts";
import { failure } from "../../sdk/errors.ts";
import type { Deployable } from "../modules/catalogue.ts";
import { checkTrust, provideAppKeys } from "./apps/keys.ts";
import {
  circuitFolder,
  circuitVersion,
  currentKey,
  lostKey,
  manifestsIn,
  packagedCircuits,
  provideCircuits,
  refuseReplacement,
} from "./circuits.ts";
import { readGivenKeys } from "./given-keys.ts";
import { isPolicyFolder, isUnlisted, type PolicyKey, readPolicyKey } from "./policy-keys.ts";
import { KEY_REGISTRY, publishKey } from "./publish-key.ts";
import type { DeployOptions } from "./request.ts";
import type { Site, Step } from "./site.ts";
import { mainnetRefusal } from "./target.ts";
import { refuseUntrusted } from "./trust.ts";
import { outdatedModules } from "./upgrade.ts";

export interface Keys {
  /** The circuits whose keys the chain lacks. */
  missing: string[];
  /** The given keys of policies that the manifest lacks. */
  policies: PolicyKey[];
  /** Puts their keys beside the manifest, and makes those that nobody gave. It can take minutes. */
  provide(): Promise<void>;
}

/** Refuses keys that will not do, and writes nothing. */
export async function chooseKeys(site: Site, modules: Deployable[], options: DeployOptions): Promise<Keys> {
  const { folder, manifest, target, onProgress } = site;
  for (const each of manifestsIn(folder)) for (const key of Object.values(each.circuits)) checkKept(folder, key);
  const circuits = modules.flatMap(({ circuit }) => circuit ?? []);
  const sources = packagedCircuits(circuits.map(({ name }) => name));
  const [reading, dirs] = [{ ptau: options.ptau, onProgress }, options.keys ?? []];
  const given = await readGivenKeys(
    dirs.filter((dir) => !isPolicyFolder(dir)),
    sources,
    reading,
  );
  const policies: PolicyKey[] = [];
  for (const dir of dirs.filter(isPolicyFolder)) {
    if (!modules.some(({ name }) => name === KEY_REGISTRY))
      throw failure("invalid_request", `${dir}: a policy's key needs the ${KEY_REGISTRY} module`);
    const key = await readPolicyKey(dir, reading);
    if (target.isMainnet) {
      // The SDK takes a policy's key on a mainnet only as a ceremony's, whoever vouches for it.
      if (key.manifest.setup === "imported")
        throw mainnetRefusal(target, `takes a policy's key only verified; import ${dir} with --r1cs and --ptau`);
      refuseUntrusted(target, key.manifest.name, [key]);
    }
    if (isUnlisted(site, key)) policies.push(key);
  }
  for (const key of given) refuseReplacement(folder, key);
  const staying = options.upgrade ? [] : outdatedModules(manifest, site.catalogue);
  let missing = modules.flatMap(({ name, circuit }) =>
    circuit && !currentKey(manifest, circuit.name) && !staying.includes(name) ? circuit.name : [],
  );

  const apps = modules.flatMap(({ app }) => app ?? []);
  if (target.isMainnet) {
    for (const app of apps) await checkTrust(site, app, options.ptau);
    const isGiven = (name: string): boolean => given.some((key) => key.manifest.name === name);
    missing = missing.filter((name) => isGiven(name) || circuits.some((it) => it.name === name && !it.isExample));
    const lying = missing.filter((name) => !isGiven(name) && isThere(site, name));
    // A folder's own word for its setup is not enough here.
    const kept = lying.map((name) => join(folder, circuitFolder(name)));
    given.push(...(await readGivenKeys(kept, sources, reading)));
    for (const name of missing) refuseUntrusted(target, name, given);
  }
  return {
    missing,
    policies,
    async provide() {
      await provideCircuits(folder, packagedCircuits(missing), given, onProgress);
      for (const app of apps) await provideAppKeys(folder, app, onProgress);
    },
  };
}

/** A module's own steps, with the one that registers its key: first, unless the module is where keys are registered. */
export async function withKeyStep(
  site: Site,
  { missing }: Keys,
  { name, circuit }: Deployable,
  steps: Step[],
  cost: () => Promise<bigint>,
): Promise<Step[]> {
  if (!circuit || !missing.includes(circuit.name)) return steps;
  const key = keyStep(site, circuit.name, await cost());
  return name === KEY_REGISTRY ? [...steps, key] : [key, ...steps];
}

function keyStep(site: Site, name: string, cost: bigint): Step {
  return {
    summary: `Register the key of the ${name} circuit`,
    cost,
    async run() {
      await adoptKey(site, name);
      site.save();
    },
  };
}

/** Registers a circuit's key, gives it the circuit's name, and puts it in the manifest, which the caller then saves. */
export async function adoptKey(site: Site, name: string): Promise<void> {
  const [chain, folder] = [site.chain(), circuitFolder(name)];
  const files = readCircuitFolder(join(site.folder, folder));
  if (!(await publishKey(chain, walletOf(chain, site.signer), name, files)))
    site.onProgress(`Warning: another account holds the name ${name}; use the key's id from the manifest`);
  const [{ keyId, setup }, version] = [files.manifest, circuitVersion(name)];
  listKey(site.manifest, name, { keyId, setup, folder, ...(version > 1 && { version }) });
}

function listKey(manifest: Manifest, name: string, key: KeptKey): void {
  const replaced = manifest.circuits[name];
  if (replaced) manifest.earlierCircuits = [{ name, ...replaced }, ...(manifest.earlierCircuits ?? [])];
  manifest.circuits[name] = key;
}

function isThere({ folder }: Site, name: string): boolean {
  return existsSync(join(folder, circuitFolder(name), CIRCUIT_FILES.manifest));
}

/** Without its proving key nobody can use a deployed circuit, and a new key would not be the one on the chain. */
export function checkKept(folder: string, kept: KeptKey): void {
  const dir = join(folder, kept.folder);
  if (existsSync(dir) && readCircuitFolder(dir).manifest.keyId === kept.keyId) return;
  throw lostKey(dir, kept.keyId);
}
