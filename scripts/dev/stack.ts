import { mkdirSync, realpathSync } from "node:fs";
import { join } from "node:path";
import type { Config, NetworkConfig } from "../../relayer/config.ts";
import { describeFileError } from "../../relayer/files.ts";
import { listen } from "../../relayer/http/listener.ts";
import { startRelayer } from "../../relayer/start.ts";
import { failure } from "../../sdk/errors.ts";
import type { Manifest } from "../../sdk/manifest.ts";
import { claimFolder } from "../chains/folder-claim.ts";
import { type LocalChainsOptions, startLocalChains } from "../chains/index.ts";
import { checkPorts } from "../chains/ports.ts";
import { localAccounts } from "./accounts.ts";
import { deployLocally, provideCircuits } from "./deploy.ts";
import { type LocalNetwork, localPrograms } from "./local-network.ts";

/** 1 ETH and 10 SOL a request: far more than any story needs, and thousands of requests before the faucet is dry. */
const FAUCET_AMOUNT = { evm: 10n ** 18n, solana: 10n ** 10n };

export interface StackOptions extends Omit<LocalChainsOptions, "programs"> {
  config: Config;
  /** More Solana programs than the modules'. */
  programs?: LocalChainsOptions["programs"];
  onProgress?(line: string): void;
}

export interface Stack {
  url: string;
  dataDir: string;
  networks: (LocalNetwork & { manifest: Manifest })[];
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
    const dataDir = openDataDir(options.dataDir);
    started.push((await claimFolder(dataDir, 500)).release);

    onProgress("Starting the local chains");
    const [evm, solana] = [localAccounts("evm"), localAccounts("solana")];
    const programs = [...localPrograms(solana.deployer.address), ...(options.programs ?? [])];
    const { evmPort, solanaPort, slotMs } = options;
    const chains = await startLocalChains({ dataDir, evmPort, solanaPort, slotMs, programs });
    started.push(chains.stop);

    const folder = join(dataDir, "deployments");
    const circuits = await provideCircuits(folder, onProgress);
    onProgress("Deploying what is missing");
    const local: LocalNetwork[] = [
      { name: "evm-local", family: "evm", rpcUrl: chains.evmUrl, accounts: evm },
      { name: "solana-local", family: "solana", rpcUrl: chains.solanaUrl, accounts: solana },
    ];
    const networks = await Promise.all(
      local.map(async (it) => ({ ...it, manifest: await deployLocally(it, folder, circuits) })),
    );

    await startRelayer(listener, { ...config, networks: [...networks.map(served), ...config.networks] });
    // Requests under way finish while the chains are still there.
    started.push(listener.close);
    return { url: listener.url, dataDir, networks, failed: chains.failed, stop };
  } catch (error) {
    await stop().catch(() => {});
    throw error;
  }
}

function openDataDir(path: string): string {
  try {
    mkdirSync(path, { recursive: true });
    return realpathSync(path);
  } catch (error) {
    throw failure("unwritable_file", `${path}: ${describeFileError(error)}`);
  }
}

function served({ manifest, rpcUrl, family, accounts }: Stack["networks"][number]): NetworkConfig {
  const faucet = { secretKey: accounts.faucet.secretKey, amount: FAUCET_AMOUNT[family], perHour: 10_000 };
  return { manifest, rpcUrl, publicRpcUrl: rpcUrl, faucet };
}
