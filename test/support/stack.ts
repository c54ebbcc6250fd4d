// A run deploys once. Each of its stacks then starts on a copy of those chains, as `proofrail dev` does on its folder.
import { cpSync, existsSync, renameSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { claimFolder } from "../../host/folder-claim.ts";
import { makeScratchStorage } from "../../relayer/database/scratch.ts";
import { scratchConfig, startScratchStack } from "../../scripts/dev/scratch-stack.ts";
import { startStack } from "../../scripts/dev/stack.ts";
import "./hooks.ts";

/** For another worker to finish deploying, which on a new machine includes making the keys. */
const PATIENCE_MS = 900_000;

async function deployedFolder() {
  const folder = join(tmpdir(), "deployed");
  const claim = await claimFolder(folder, PATIENCE_MS);
  try {
    if (!existsSync(folder)) renameSync(await deploy(), folder);
    return folder;
  } finally {
    await claim.release();
  }
}

async function deploy() {
  // On PGlite, whatever the tests store in: only the chains and the deployments are copied.
  const { dataDir } = await makeScratchStorage("");
  const config = { ...scratchConfig(), roles: ["api"] };
  const stack = await startStack({ config, dataDir, evmPort: 0, solanaPort: 0, slotMs: 100, isUnseeded: true });
  await stack.stop();
  return dataDir;
}

/** Gives a data folder both chains with every module on them. The keys are large and never change, so it shares them. */
export async function copyDeployed(dataDir) {
  const from = await deployedFolder();
  const circuits = join(from, "deployments/circuits");
  for (const part of ["evm", "solana", "deployments"])
    cpSync(join(from, part), join(dataDir, part), { recursive: true, filter: (path) => path !== circuits });
  symlinkSync(circuits, join(dataDir, "deployments/circuits"));
}

/** Chains and a relayer that no other test has touched. The caller stops it. */
export function testStack(options) {
  return startScratchStack(options, copyDeployed);
}
