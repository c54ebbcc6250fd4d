// An app's keys. Each has a folder of its own beside the manifest, so none is ever written over.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { CIRCUIT_FILES, readCircuitFolder, readFolderManifest } from "../../../host/circuit-folder.ts";
import { walletOf } from "../../../host/signing/sign.ts";
import type { Hex } from "../../../sdk/crypto/bytes.ts";
import type { KeptKey } from "../../../sdk/deployment/manifest.ts";
import { failure, naming } from "../../../sdk/errors.ts";
import type { CircuitManifest } from "../../../sdk/proving/manifest.ts";
import { releaseProver } from "../../../sdk/proving/prove.ts";
import { fetchKey } from "../../../sdk/verifier/state.ts";
import type { AppCircuit } from "../../../toolchain/app/circuits.ts";
import type { AppSource } from "../../../toolchain/app/read.ts";
import { verifyCeremony } from "../../../toolchain/ceremony/verify.ts";
import { writeCircuitFolder } from "../../../toolchain/circuits/folder.ts";
import { lostKey, manifestsIn } from "../circuits.ts";
import { KEY_REGISTRY, registerKey } from "../publish-key.ts";
import type { Site, Step } from "../site.ts";
import { mainnetRefusal } from "../target.ts";
import { refuseRelabelled, refuseUntrusted } from "../trust.ts";

export interface AppKey {
  /** In the app file. */
  circuit: string;
  /** In the manifest, and in its folder: `APP/CIRCUIT`. */
  name: string;
  /** From the manifest's folder. */
  folder: string;
  source: AppCircuit;
  /** What its folder is to say. Absent until a .circom file has its key. */
  manifest?: CircuitManifest;
  /** Whether its folder says that already. */
  isKept: boolean;
}

/** @param home The manifest's folder. */
export function keysOf(home: string, app: AppSource): AppKey[] {
  return Object.entries(app.circuits).map(([circuit, source]) => {
    const { description, given } = source;
    const name = `${app.name}/${circuit}`;
    const folder = `apps/${name}-${(given?.manifest.keyId ?? description.constraintsHash).slice(2, 18)}`;
    const dir = join(home, folder);
    const kept = existsSync(join(dir, CIRCUIT_FILES.manifest)) ? readFolderManifest(dir) : undefined;
    const made = given?.manifest ?? (kept && { ...description, setup: "solo" as const, keyId: kept.keyId });
    const manifest = made && { ...made, name };
    const isKept = kept !== undefined && isDeepStrictEqual(kept, JSON.parse(JSON.stringify(manifest)));
    return { circuit, name, folder, source, manifest, isKept };
  });
}

/** Puts each key beside the manifest, and makes those that nobody gave. It can take minutes. */
export async function provideAppKeys(home: string, app: AppSource, onProgress?: (line: string) => void): Promise<void> {
  for (const { circuit, folder, source, manifest } of keysOf(home, app)) {
    if (manifest) continue;
    const deployed = manifestsIn(home)
      .flatMap(({ circuits, earlierCircuits = [] }) => [...Object.values(circuits), ...earlierCircuits])
      .find((key) => key.folder === folder);
    if (deployed) throw lostKey(join(home, folder), deployed.keyId);
    const { setupCircuit } = await import("../../../toolchain/keys/setup.ts");
    await setupCircuit(source.path, join(home, folder), { onProgress }).catch(
      naming(`${app.path}: circuits.${circuit}`),
    );
  }
  for (const { folder, source, manifest, isKept } of keysOf(home, app)) {
    if (isKept) continue;
    const [{ wasm, r1cs, given }, dir] = [source, join(home, folder)];
    const { zkey } = given && !existsSync(dir) ? given : readCircuitFolder(dir);
    writeCircuitFolder(dir, { manifest: manifest as CircuitManifest, wasm, zkey }, r1cs);
  }
}

export function keptKey({ manifest, folder }: AppKey): KeptKey | undefined {
  return manifest && { keyId: manifest.keyId, setup: manifest.setup, folder };
}

/** For a mainnet, where a folder's own word for its setup is not enough. */
export async function checkTrust(site: Site, app: AppSource, ptau: readonly string[] | undefined): Promise<void> {
  const { target, onProgress } = site;
  async function check({ name, manifest, source: { path, given } }: AppKey): Promise<void> {
    if (!given || !manifest || manifest.setup === "solo")
      throw mainnetRefusal(target, "takes no solo key; name the folder of a ceremony, or of an imported key");
    refuseRelabelled(path, given);
    const listed = site.manifest.circuits[name];
    if (listed?.keyId === manifest.keyId && listed.setup === manifest.setup) return;
    const verdict =
      manifest.setup === "ceremony"
        ? await verifyCeremony(path, { ptau, onProgress }).finally(releaseProver)
        : undefined;
    if (verdict?.valid === false) throw failure("invalid_ceremony", `${verdict.reason}`);
    refuseUntrusted(target, name, [{ manifest, publishedPtau: verdict?.ptau.published ?? undefined }]);
  }
  for (const key of keysOf(site.folder, app)) await check(key).catch(naming(`${app.path}: circuits.${key.circuit}`));
}

/** They enter the manifest later, with the app. @param isRegistryNew This run deploys the verifier. */
export async function keySteps(
  site: Site,
  app: AppSource,
  isRegistryNew: boolean,
  cost: () => Promise<bigint>,
): Promise<Step[]> {
  const steps: Step[] = [];
  for (const { name, folder, manifest } of keysOf(site.folder, app)) {
    const canAsk = manifest && !isRegistryNew && site.manifest.contracts[KEY_REGISTRY];
    if (canAsk && (await fetchKey(site.chain(), manifest.keyId as Hex))) continue;
    steps.push({
      summary: `Register the key of the ${name} circuit`,
      cost: await cost(),
      run() {
        const chain = site.chain();
        return registerKey(chain, walletOf(chain, site.signer), readCircuitFolder(join(site.folder, folder)));
      },
    });
  }
  return steps;
}
