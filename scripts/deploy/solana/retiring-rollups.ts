// An upgrade retires each rollup of 0.1.0, whose owners can then leave only with its tree. Its accounts do not hold that.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { readJsonFile, writeJsonFile } from "../../../host/files.ts";
import { awaitFinal, snapshotRollup } from "../../../relayer/rollup/snapshots.ts";
import type { SolanaChain } from "../../../sdk/chains/solana/chain.ts";
import { ProofrailError } from "../../../sdk/errors.ts";
import { MAX_SNAPSHOT_BYTES, readSnapshot } from "../../../sdk/rollup/snapshot.ts";
import { findRetired } from "../../../sdk/rollup/state.ts";
import type { Upgrade } from "../../modules/module.ts";

/** Saves the accounts of each that holds a balance, starting from its file if that is there. */
export async function saveRetiringRollups(chain: SolanaChain, upgrade: Upgrade): Promise<void> {
  const { manifest, rpcUrl, options, onProgress } = upgrade;
  const failing =
    (what: string, advice: string, isAllowed: boolean | undefined) =>
    (error: unknown): undefined => {
      if (!(error instanceof ProofrailError)) throw error;
      const cause = `${what}: ${error.message}`;
      const message = `${cause}. After the upgrade, nobody can leave without them. ${advice}; --allow-lost-history goes on without`;
      if (!isAllowed) throw new ProofrailError({ code: error.code, message }, error.status, { cause: error });
      onProgress(`Going on, though ${cause}`);
    };
  async function save(rollupId: string, path: string): Promise<void> {
    onProgress(`Saving a rollup's accounts in ${path}`);
    const earlier = existsSync(path) ? readJsonFile(path, readSnapshot, MAX_SNAPSHOT_BYTES) : undefined;
    const taken = await snapshotRollup(manifest, rpcUrl, rollupId, earlier);
    await awaitFinal(manifest, rpcUrl, taken);
    writeJsonFile(path, taken.snapshot);
  }

  const found = await findRetired(chain).catch(
    failing(
      "the rollups' accounts cannot be listed",
      "Use a node that answers getProgramAccounts",
      options.allowLostHistory,
    ),
  );
  for (const { rollupId, isFrozen } of found?.filter(({ pooled }) => pooled !== "0") ?? []) {
    const path = join(options.dir, "snapshots", manifest.name, `${rollupId}.json`);
    const advice = `Use a node with its history, or ask a relayer of this version with proofrail rollup rebuild --from-relayer URL --save ${path}`;
    // The owners in a frozen one are no worse off for the upgrade.
    await save(rollupId, path).catch(
      failing(`the accounts of the rollup ${rollupId} cannot be saved`, advice, isFrozen || options.allowLostHistory),
    );
  }
}
