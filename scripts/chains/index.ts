import { join, resolve } from "node:path";
import { claimFolder } from "../../host/folder-claim.ts";
import { failure, quote } from "../../sdk/errors.ts";
import { type ChainProcess, forkChain } from "./chain-process.ts";
import type { EvmSettings } from "./evm/node.ts";
import { checkPorts } from "./ports.ts";
import type { SolanaSettings } from "./solana/node.ts";

export interface LocalChainsOptions {
  dataDir: string;
  /** 0 for any free port. By default 8545, or any free port if that is taken. */
  evmPort?: number;
  /** Likewise, with 8899. The websocket takes the next port. */
  solanaPort?: number;
  /** How long a Solana slot lasts; 400 by default. */
  slotMs?: number;
  /** The folder will not be opened again, so the EVM chain is spared its saves, which each rewrite all of it. */
  isScratch?: boolean;
  /** Installed at every start, under the upgradeable loader. `path` names a `.so` file. */
  programs: SolanaSettings["programs"];
}

export interface LocalChains {
  evmUrl: string;
  solanaUrl: string;
  /** Rejects if a chain dies by itself. */
  failed: Promise<never>;
  /** Resolves once both chains have saved their state and exited. */
  stop(): Promise<void>;
}

export async function startLocalChains(options: LocalChainsOptions): Promise<LocalChains> {
  const { evmPort, solanaPort, slotMs = 400, isScratch, programs } = options;
  if (!Number.isInteger(slotMs) || slotMs < 1 || slotMs > 60_000) {
    throw failure("invalid_config", `slotMs must be a whole number from 1 to 60000, not ${quote(slotMs)}`);
  }
  const dataDir = resolve(options.dataDir);
  const evm: EvmSettings = { folder: join(dataDir, "evm"), port: evmPort, isScratch };
  const solana: SolanaSettings = { folder: join(dataDir, "solana"), port: solanaPort, slotMs, programs };

  // The chains of a parent that was just killed hold their ports until they have saved.
  await Promise.all([evm, solana].map(async ({ folder }) => (await claimFolder(folder)).release()));
  await checkPorts(evmPort, solanaPort);

  const starts = await Promise.allSettled([forkChain("evm", evm), forkChain("solana", solana)]);
  const running = starts.flatMap((start) => (start.status === "fulfilled" ? [start.value] : []));
  for (const start of starts) {
    if (start.status === "fulfilled") continue;
    await Promise.allSettled(running.map((chain) => chain.stop()));
    throw start.reason;
  }

  const [evmChain, solanaChain] = running as [ChainProcess, ChainProcess];
  const failed = Promise.race([evmChain.failed, solanaChain.failed]);
  // A caller that does not watch `failed` must not die of an unhandled rejection.
  failed.catch(() => {});
  return {
    evmUrl: evmChain.url,
    solanaUrl: solanaChain.url,
    failed,
    async stop() {
      const stops = running.map((chain) => chain.stop());
      await Promise.allSettled(stops);
      await Promise.all(stops);
    },
  };
}
