import { join } from "node:path";
import { claimFolder } from "../../host/folder-claim.ts";
import { listen } from "../../host/http/listener.ts";
import type { RelayerContext } from "../../relayer/context.ts";
import { openDataDir, openStorage } from "../../relayer/database/storage.ts";
import type { Config } from "../../relayer/settings/core.ts";
import { startRelayer } from "../../relayer/start.ts";
import { readApps } from "../../toolchain/app/read.ts";
import { type LocalChainsOptions, startLocalChains } from "../chains/index.ts";
import { checkPorts } from "../chains/ports.ts";
import { checkAppNames } from "../deploy/apps/catalogue.ts";
import { provideAppKeys } from "../deploy/apps/keys.ts";
import { packagedCircuits, provideCircuits } from "../deploy/circuits.ts";
import { readGivenKeys } from "../deploy/given-keys.ts";
import { CATALOGUE, type Deployable, withNeeds } from "../modules/catalogue.ts";
import type { Seeded } from "../modules/module.ts";
import { type Sandbox, startSandbox } from "../sandbox/start.ts";
import { localAccounts } from "./accounts.ts";
import { deployLocally } from "./deploy.ts";
import { provideAppPrograms, providePages, readLocalManifest, removeOldCopies } from "./local-apps.ts";
import { localConfig } from "./local-config.ts";
import { reconcileManifest } from "./local-manifest.ts";
import type { LocalDeployment, LocalNetwork } from "./local-network.ts";
import { localPrograms } from "./local-programs.ts";
import { type ServedApp, servedApps } from "./served-apps.ts";

export interface StackOptions extends Omit<LocalChainsOptions, "programs"> {
  config: Config;
  /** More Solana programs than the modules'. */
  programs?: LocalChainsOptions["programs"];
  /** To deploy, with those that they need. By default, all. */
  modules?: readonly string[];
  /** App files, or their folders. An app that an earlier start deployed stays. */
  apps?: readonly string[];
  /** Leaves out the modules' seeds, such as the rollup that the relayer sequences. */
  isUnseeded?: boolean;
  /** Folders whose keys the deployments take, in place of new solo keys. */
  keys?: string[];
  /** Powers of Tau files with which to verify the ceremonies among `keys`. */
  ptau?: readonly string[];
  onProgress?(line: string): void;
}

export interface Stack extends Sandbox {
  url: string;
  dataDir: string;
  networks: (LocalDeployment & { seeds: Record<string, Seeded> })[];
  apps: ServedApp[];
  /** The relayer's database, indexers and metrics. */
  context: RelayerContext;
  /** Leaves the chains running. */
  stopRelayer(): Promise<void>;
  /** Rejects if a chain dies by itself. */
  failed: Promise<never>;
  stop(): Promise<void>;
}

/** Both local chains, everything deployed on them, and the relayer. If a step fails, the earlier ones are undone. */
export async function startStack(options: StackOptions): Promise<Stack> {
  const { config, onProgress = () => {} } = options;
  const started: (() => Promise<unknown>)[] = [];
  const stop = async (): Promise<void> => {
    const errors: unknown[] = [];
    for (const undo of started.splice(0).reverse()) await undo().catch((error) => errors.push(error));
    if (errors.length > 0) throw errors[0];
  };
  try {
    const listener = await listen(config.host, config.port);
    started.push(listener.close);
    await checkPorts(options.evmPort, options.solanaPort);
    const deployedOn = (network: string): string[] =>
      Object.keys(readLocalManifest(join(options.dataDir, "deployments"), network)?.apps ?? {});
    const deployed = { evm: deployedOn("evm-local"), solana: deployedOn("solana-local") };
    const apps = await readApps(options.apps ?? [], { deployed, onProgress });
    checkAppNames(apps);
    const needed = apps.flatMap(({ evm, solana }) => [evm, solana].flatMap((side) => side?.needs ?? []));
    const wanted = [...(options.modules ?? Object.keys(CATALOGUE)), ...needed.filter((name) => name in CATALOGUE)];
    const modules = withNeeds(CATALOGUE, wanted);
    const sources = packagedCircuits(modules.flatMap(({ circuit }) => circuit?.name ?? []));
    const given = await readGivenKeys(options.keys ?? [], sources, { ptau: options.ptau, onProgress });
    const dataDir = openDataDir(options.dataDir);
    started.push((await claimFolder(dataDir, 500)).release);
    const folder = join(dataDir, "deployments");
    // Once, for both chains, and before either starts.
    await provideCircuits(folder, sources, given, onProgress);
    for (const app of apps) await provideAppKeys(folder, app, onProgress);
    const [evm, solana] = [localAccounts("evm"), localAccounts("solana")];
    const ofApps = {
      apps,
      programs: provideAppPrograms(folder, apps, solana.deployer.address, onProgress),
      onProgress,
    };

    onProgress("Starting the local chains");
    const programs = [...localPrograms(solana.deployer.address), ...(options.programs ?? []), ...ofApps.programs];
    const { evmPort, solanaPort, slotMs, isScratch } = options;
    // The database opens while the chains' processes load. Each is waited for, so that neither is left running.
    const starting = startLocalChains({ dataDir, evmPort, solanaPort, slotMs, isScratch, programs });
    const opening = openStorage(config, dataDir);
    await Promise.allSettled([
      starting.then(({ stop }) => started.push(stop)),
      opening.then(({ close }) => started.push(close)),
    ]);
    const [chains, database] = [await starting, await opening];

    onProgress("Deploying what is missing");
    const local: LocalNetwork[] = [
      { name: "evm-local", family: "evm", rpcUrl: chains.evmUrl, accounts: evm },
      { name: "solana-local", family: "solana", rpcUrl: chains.solanaUrl, accounts: solana },
    ];
    await Promise.all(local.map((it) => reconcileManifest(it, folder, ofApps)));
    const deploying = local.map(async (it) => ({ ...it, manifest: await deployLocally(it, folder, modules, ofApps) }));
    // If one fails, the other would wait a minute for a node that has been stopped.
    await Promise.allSettled(deploying);
    const networks = await Promise.all(deploying);
    removeOldCopies(ofApps.programs);
    const isServed = ([name]: [string, string]): boolean => networks.some(({ manifest }) => manifest.apps?.[name]);
    const pages = {
      ...Object.fromEntries(Object.entries(providePages(folder, apps)).filter(isServed)),
      ...config.pages,
    };

    const sandbox = await startSandbox(dataDir, (stop) => started.push(stop));
    const settings = localConfig({ ...config, pages }, networks, folder, sandbox);
    const relayer = await startRelayer(listener, settings, database);
    // Requests under way finish while the chains are still there.
    started.push(relayer.stop);
    const seeding = networks.map((it) => withSeeds(it, options.isUnseeded ? [] : modules, relayer.context));
    return {
      ...sandbox,
      url: listener.url,
      dataDir,
      networks: await Promise.all(seeding),
      apps: servedApps(
        listener.url,
        networks.map(({ manifest }) => manifest),
        pages,
      ),
      context: relayer.context,
      stopRelayer: relayer.stop,
      failed: chains.failed,
      stop,
    };
  } catch (error) {
    await stop().catch(() => {});
    throw error;
  }
}

async function withSeeds(
  network: LocalDeployment,
  modules: Deployable[],
  relayer: RelayerContext,
): Promise<Stack["networks"][number]> {
  const seeds: Record<string, Seeded> = {};
  for (const { name, seed, families } of modules)
    if (seed && families.includes(network.family)) seeds[name] = await seed(network, relayer);
  return { ...network, seeds };
}
