// A deployment in the making: its node, its manifest, and who pays.

import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { readJsonFile, writeJsonFile } from "../../host/files.ts";
import type { Chain } from "../../sdk/chains/chain.ts";
import { connect } from "../../sdk/chains/connect.ts";
import { jsonRpc, type Rpc } from "../../sdk/chains/rpc.ts";
import type { Signer } from "../../sdk/chains/signer.ts";
import { MANIFEST_VERSION, type Manifest, type Origin, readManifest } from "../../sdk/deployment/manifest.ts";
import { failure } from "../../sdk/errors.ts";
import { poll } from "../../sdk/waiting/poll.ts";
import { CATALOGUE, type Catalogue, type Deployable } from "../modules/catalogue.ts";
import type { Target } from "./target.ts";

const NODE_MS = 60_000;

/** Something that the chain lacks. Each is safe to run again after being cut off anywhere. */
export interface Step {
  summary: string;
  /** In wei or lamports, at the most. */
  cost: bigint;
  /** More that the deployer must hold meanwhile, and gets back. */
  deposit?: bigint;
  /** What it gives back, before any other step is paid for. */
  refund?: bigint;
  /** What the user should know once it has run. */
  notices?: string[];
  run(): Promise<void>;
}

export interface Site {
  target: Target;
  folder: string;
  manifest: Manifest & { origin: Origin };
  /** The modules that it can deploy. */
  catalogue: Catalogue;
  signer: Signer;
  /** With the modules that the manifest has now, and these. */
  chain(more?: Record<string, string>): Chain;
  save(): void;
  onProgress(line: string): void;
}

export function manifestPath(folder: string, network: string): string {
  return join(folder, `${network}.json`);
}

/** Throws if it is another chain's: nothing in it could be trusted, and nothing may be written over it. */
export function readSaved(folder: string, { name, chainId }: Target): Manifest | undefined {
  const path = manifestPath(folder, name);
  const saved = existsSync(path) ? readJsonFile(path, readManifest) : undefined;
  if (!saved || saved.chainId === chainId) return saved;
  throw failure("wrong_network", `${path}: is for the chain ${saved.chainId}, and this node is of ${chainId}`);
}

/** Writes nothing. */
export async function openSite(
  target: Target,
  folder: string,
  signer: Signer,
  onProgress: Site["onProgress"],
  catalogue: Catalogue = CATALOGUE,
): Promise<Site> {
  const { name, family, chainId, rpcUrl } = target;
  const rpc = patient(jsonRpc(rpcUrl, name));
  const blank = { name, family, chainId, contracts: {}, tokens: [] };
  const saved: Manifest = readSaved(folder, target) ?? {
    formatVersion: MANIFEST_VERSION,
    ...blank,
    startBlock: Math.max(0, await connect(blank, rpc).finalized()),
    circuits: {},
    origin: { deployer: signer.address, salt: newSalt(), code: {} },
  };
  if (!saved.origin)
    throw failure(
      "invalid_config",
      `${manifestPath(folder, name)}: is not from proofrail deploy; choose another --dir`,
    );
  const manifest: Site["manifest"] = {
    ...saved,
    ...(!target.isMainnet && { isTestnet: true }),
    formatVersion: MANIFEST_VERSION,
    origin: saved.origin,
  };
  return {
    target,
    folder,
    manifest,
    catalogue,
    signer,
    onProgress,
    chain: (more) => connect({ ...manifest, contracts: { ...manifest.contracts, ...more } }, rpc, catalogue),
    save: () => writeJsonFile(manifestPath(folder, name), manifest),
  };
}

/** Puts a module that is ready in the manifest. */
export function listModule(manifest: Manifest, { name, revision = 1 }: Deployable, address: string): void {
  manifest.contracts[name] = address;
  manifest.revisions = { ...manifest.revisions, [name]: revision };
}

export function newSalt(): string {
  return randomBytes(6).toString("hex");
}

/** Public nodes throttle long before a deployment ends. Every call is safe to make twice. */
function patient(rpc: Rpc): Rpc {
  return async <T>(method: string, ...params: unknown[]): Promise<T> => {
    const answer = await poll(NODE_MS, ["node_unavailable"], async () => ({ result: await rpc<T>(method, ...params) }));
    if (answer) return answer.result;
    throw failure("node_unavailable", "the node has not answered for a minute; run the same command again to go on");
  };
}

export function isPresent(chain: Chain, address: string): Promise<boolean> {
  return chain.match({
    evm: async (evm) => (await evm.rpc("eth_getCode", address, "latest")) !== "0x",
    solana: async (solana) => (await solana.account(address)) !== undefined,
  });
}
