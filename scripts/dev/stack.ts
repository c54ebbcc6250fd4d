import { join } from "node:path";
import { claimFolder } from "../../host/folder-claim.ts";
import { listen } from "../../host/http/listener.ts";
import { SCOPES } from "../../relayer/access/scopes.ts";
import type { Config } from "../../relayer/config.ts";
import type { RelayerContext } from "../../relayer/context.ts";
import { openDataDir, openStorage } from "../../relayer/database/storage.ts";
import { circuitFolders, type NetworkConfig, senderSchema } from "../../relayer/settings/network.ts";
import { startRelayer } from "../../relayer/start.ts";
import type { Manifest } from "../../sdk/deployment/manifest.ts";
import { type LocalChainsOptions, startLocalChains } from "../chains/index.ts";
import { checkPorts } from "../chains/ports.ts";
import { packagedCircuits, provideCircuits } from "../deploy/circuits.ts";
import { type Sandbox, startSandbox } from "../sandbox/start.ts";
import { LOCAL_VALIDATOR_KEY, localAccounts } from "./accounts.ts";
import { deployLocally } from "./deploy.ts";
import { type LocalNetwork, localPrograms } from "./local-network.ts";
import { provideRollup } from "./local-rollup.ts";
import { TEST_TOKEN_GRANT } from "./local-tokens.ts";

/** 1 ETH and 10 SOL a request: far more than any story needs, and thousands of requests before the faucet is dry. */
const FAUCET_AMOUNT = { evm: 10n ** 18n, solana: 10n ** 10n };
/** Local nodes cost nothing to ask. */
const LOCAL_POLL_MS = 200;
const LOCAL_PAGES = ["http://localhost:*", "http://127.0.0.1:*"];
/** 100 gwei a gas, and a lamport a compute unit. */
const FEE_CAP = { evm: 10n ** 11n, solana: 10n ** 6n };

const LARGE_CIRCUITS: readonly string[] = ["credential", "rollup"];

export interface StackOptions extends Omit<LocalChainsOptions, "programs"> {
  config: Config;
  /** More Solana programs than the modules'. */
  programs?: LocalChainsOptions["programs"];
  /** By default, all. Without its circuit there is no `credential` module, and no rollup is opened. */
  largeCircuits?: readonly string[];
  /** Folders whose keys the deployments take, in place of new solo keys. */
  keys?: string[];
  /** Powers of Tau files with which to verify the ceremonies among `keys`. */
  ptau?: readonly string[];
  onProgress?(line: string): void;
}

export interface Stack extends Sandbox {
  url: string;
  dataDir: string;
  networks: (LocalNetwork & { manifest: Manifest; rollupId?: string })[];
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
    const sources = packagedCircuits(["threshold", "payment", ...(options.largeCircuits ?? LARGE_CIRCUITS)]);
    // Loaded only when needed: it brings the compiler's modules with it.
    const given = options.keys
      ? await (await import("../deploy/given-keys.ts")).readGivenKeys(options.keys, sources, {
          ptau: options.ptau,
          onProgress,
        })
      : [];
    const dataDir = openDataDir(options.dataDir);
    started.push((await claimFolder(dataDir, 500)).release);
    const folder = join(dataDir, "deployments");
    const circuits = await provideCircuits(folder, sources, given, onProgress);

    onProgress("Starting the local chains");
    const [evm, solana] = [localAccounts("evm"), localAccounts("solana")];
    const programs = [...localPrograms(solana.deployer.address), ...(options.programs ?? [])];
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
    const networks = await Promise.all(
      local.map(async (it) => ({ ...it, manifest: await deployLocally(it, folder, circuits) })),
    );

    const sandbox = await startSandbox(dataDir, (stop) => started.push(stop));
    const pollMs = config.indexer.pollMs ?? (config.networks.length === 0 ? LOCAL_POLL_MS : undefined);
    // What suits a playground is the default only while no other network is served.
    const isLocalOnly = config.networks.length === 0;
    const isFree = config.networks.every(({ sender }) => !sender);
    const { anonymous = isFree ? [...SCOPES] : undefined, origins = LOCAL_PAGES } = config.access;
    const { trustedIssuers, trustsAnyIssuer = isLocalOnly && trustedIssuers.length === 0 } = config.credentials;
    const settings = {
      ...config,
      access: { ...config.access, anonymous, origins },
      attestors: [sandbox.attestor.url, ...config.attestors],
      console: { connect: [sandbox.bank.url, ...config.console.connect] },
      credentials: { ...config.credentials, trustsAnyIssuer },
      indexer: { pollMs },
      validator: { ...config.validator, key: config.validator.key ?? (isLocalOnly ? LOCAL_VALIDATOR_KEY : undefined) },
      networks: [...networks.map((network) => served(network, folder)), ...config.networks],
    };
    const relayer = await startRelayer(listener, settings, database);
    // Requests under way finish while the chains are still there.
    started.push(relayer.stop);
    const rollupIds = await Promise.all(networks.map((it) => provideRollup(relayer.context, it)));
    return {
      ...sandbox,
      url: listener.url,
      dataDir,
      networks: networks.map((it, i) => ({ ...it, rollupId: rollupIds[i] })),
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

function served({ manifest, rpcUrl, family, accounts }: Stack["networks"][number], folder: string): NetworkConfig {
  const testToken = manifest.tokens[0] && { address: manifest.tokens[0].address, amount: TEST_TOKEN_GRANT };
  const faucet = { secretKey: accounts.faucet.secretKey, amount: FAUCET_AMOUNT[family], testToken, perHour: 10_000 };
  const sender = senderSchema(folder, {}).parse({
    feeKeys: accounts.feeKeys.map(({ secretKey }) => secretKey),
    feeCap: FEE_CAP[family],
    dailyBudget: 1000n * FAUCET_AMOUNT[family],
    walletBudget: { each: FAUCET_AMOUNT[family], all: 100n * FAUCET_AMOUNT[family] },
    confirmations: 1,
    pollSeconds: 0.1,
    leaseSeconds: 5,
    batchSeconds: 0.25,
  });
  return { manifest, circuits: circuitFolders(manifest, folder), rpcUrl, publicRpcUrl: rpcUrl, faucet, sender };
}
