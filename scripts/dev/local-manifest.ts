// `deploy` refuses a chain that lacks what its manifest lists. A local chain's folder may be deleted, or lose its last
// blocks, so `dev` first takes out of the manifest whatever is gone.

import { readBytes } from "../../host/circuit-folder.ts";
import { writeJsonFile } from "../../host/files.ts";
import { sha256 } from "../../host/sha256.ts";
import type { Chain } from "../../sdk/chains/chain.ts";
import { connect } from "../../sdk/chains/connect.ts";
import type { Hex } from "../../sdk/crypto/bytes.ts";
import { type Code, type KeptKey, MANIFEST_VERSION, type Manifest } from "../../sdk/deployment/manifest.ts";
import { deploymentBefore } from "../../sdk/deployment/revisions.ts";
import { moduleOf } from "../../sdk/modules/find.ts";
import { fetchKey, fetchName } from "../../sdk/verifier/state.ts";
import { isPartOf } from "../deploy/apps/listing.ts";
import { codeHashAt } from "../deploy/evm/code.ts";
import { KEY_REGISTRY } from "../deploy/publish-key.ts";
import { isPresent, manifestPath } from "../deploy/site.ts";
import { CATALOGUE } from "../modules/catalogue.ts";
import { type LocalApps, NO_APPS } from "./deploy.ts";
import { readLocalManifest } from "./local-apps.ts";
import type { LocalNetwork } from "./local-network.ts";
import { type LocalProgram, localPrograms } from "./local-programs.ts";

/** So that the test token has one address on every machine. */
const SALT = "000000000000";

/** Writes a manifest that `deploy` can go on from: one that lists only what the chain has. */
export async function reconcileManifest(
  { name, family, rpcUrl, accounts }: LocalNetwork,
  folder: string,
  { apps, programs }: LocalApps = NO_APPS,
): Promise<void> {
  const path = manifestPath(folder, name);
  const blank = { name, family, chainId: "", contracts: {}, tokens: [] };
  const chainId = await connect(blank, rpcUrl).identity();
  const saved = readLocalManifest(folder, name);
  const listed: Manifest =
    saved?.chainId === chainId
      ? await withoutLostUpgrades(saved, connect(saved, rpcUrl))
      : { formatVersion: MANIFEST_VERSION, ...blank, chainId, startBlock: 0, circuits: {} };

  const chain = connect(listed, rpcUrl);
  for (const { module, id, emptyOf } of programs) if (emptyOf) forgetSetUp(listed, module, id);
  const hasLeft = (app: string): boolean => apps.some((it) => it.name === app && !it[family]);
  const contracts = await keep(
    Object.entries(listed.contracts),
    async ([module, address]) => !hasLeft(module) && isUsable(chain, module, address),
  );
  const isListed = (module: string): boolean => contracts.some(([it]) => it === module);
  // An app that is given again goes on from where it was cut off.
  const isKept = (app: string): boolean => isListed(app) || apps.some((it) => it.name === app && it[family]);
  const gone = [...Object.keys(listed.origin?.apps ?? {}), ...programs.map(({ module }) => module)].filter(
    (app) => !isKept(app),
  );
  const isRegistered = async ({ keyId }: KeptKey): Promise<boolean> =>
    isListed(KEY_REGISTRY) && (await fetchKey(chain, keyId as Hex)) !== undefined;
  const circuits = await keep(
    Object.entries(listed.circuits),
    async ([circuit, key]) =>
      (await isRegistered(key)) &&
      (circuit.includes("/") ? isListed(moduleOf(circuit)) : (await fetchName(chain, circuit)) !== undefined),
  );
  const deployer = accounts.deployer.address;
  const code = await codeOn(chain, listed, [...localPrograms(deployer), ...programs]);
  writeJsonFile(path, {
    ...listed,
    formatVersion: MANIFEST_VERSION,
    earlierCircuits: listed.earlierCircuits && (await keep(listed.earlierCircuits, isRegistered)),
    contracts: Object.fromEntries(contracts),
    tokens: await keep(listed.tokens, ({ address }) => isPresent(chain, address)),
    circuits: await withHeldKeys(
      chain,
      contracts.map(([module]) => module),
      Object.fromEntries(circuits),
    ),
    apps: only(listed.apps, isListed),
    isTestnet: true,
    origin: {
      deployer,
      salt: SALT,
      ...listed.origin,
      code: only(code, (entry) => !gone.some((app) => isPartOf(app, entry))) ?? {},
      // A program that comes back finds its accounts, so what was sent to it is never forgotten.
      apps: only(listed.origin?.apps, (app) => isKept(app) || listed.origin?.apps?.[app]?.calls !== undefined),
    },
  } satisfies Manifest);
}

/** For a program that the chain has emptied. It is set up and listed again, and its events so far leave the index. */
function forgetSetUp({ origin, contracts }: Manifest, app: string, id: string): void {
  const record = origin?.apps?.[app];
  if (!record?.calls) return;
  record.calls = record.calls.filter(({ program }) => program !== id);
  record.startBlock = undefined;
  delete contracts[app];
}

function only<T>(all: Record<string, T> = {}, isKept: (name: string) => boolean): Record<string, T> | undefined {
  const kept = Object.entries(all).filter(([name]) => isKept(name));
  return kept.length > 0 ? Object.fromEntries(kept) : undefined;
}

/** Goes back to the old contracts, where the chain has lost any that replaced them. */
async function withoutLostUpgrades(manifest: Manifest, chain: Chain): Promise<Manifest> {
  const { contracts, earlier: [last] = [], origin } = manifest;
  const lost = await keep(
    Object.keys(last?.contracts ?? {}),
    async (it) => !(await isPresent(chain, contracts[it] as string)),
  );
  if (lost.length === 0) return manifest;
  const [code, ...earlier] = origin?.earlier ?? [];
  const restored = origin && { ...origin, code: { ...origin.code, ...code }, earlier };
  return withoutLostUpgrades({ ...deploymentBefore(manifest, 0), origin: restored }, chain);
}

/** The chain has the last word on a key that a module holds for good. `deploy` then refuses a folder with another. */
async function withHeldKeys(
  chain: Chain,
  modules: string[],
  circuits: Manifest["circuits"],
): Promise<Manifest["circuits"]> {
  const held = { ...circuits };
  for (const circuit of modules.flatMap((module) => CATALOGUE[module]?.circuit ?? [])) {
    const [listed, keyId] = [circuits[circuit.name], await circuit.heldKey?.(chain)];
    if (listed && keyId) held[circuit.name] = { ...listed, keyId };
  }
  return held;
}

async function keep<T>(items: T[], isKept: (item: T) => Promise<boolean>): Promise<T[]> {
  const verdicts = await Promise.all(items.map(isKept));
  return items.filter((_, i) => verdicts[i]);
}

/** A module's program is always there, and may not be set up. */
function isUsable(chain: Chain, module: string, address: string): Promise<boolean> {
  return chain.match({
    evm: () => isPresent(chain, address),
    solana: async (solana) =>
      CATALOGUE[module]?.program?.initialize
        ? (await solana.load(module, "Config", solana.program(module).derive("config"))) !== undefined
        : isPresent(chain, address),
  });
}

function codeOn(
  chain: Chain,
  { contracts, origin }: Manifest,
  programs: LocalProgram[],
): Promise<Record<string, Code>> {
  return chain.match({
    async evm(evm) {
      const code = await keep(Object.entries(origin?.code ?? {}), ([, { address }]) => isPresent(evm, address));
      // A manifest need not have an `origin`.
      for (const [module, address] of origin ? [] : Object.entries(contracts)) {
        const hash = await codeHashAt(evm, address);
        if (hash) code.push([module, { address, hash }]);
      }
      return Object.fromEntries(code);
    },
    async solana() {
      const entries = programs.map(({ module, id, path, upgradeAuthority }): [string, Code] => {
        const binary = readBytes(path);
        return [module, { address: id, size: binary.length, hash: sha256(binary), authority: upgradeAuthority }];
      });
      return {
        ...only(origin?.code, (name) => origin?.code[name]?.isForeign === true),
        ...Object.fromEntries(entries),
      };
    },
  });
}
