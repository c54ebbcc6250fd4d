// An upgrade retires each rollup of 0.1.0, whose owners can then leave only with its tree. Its accounts do not hold that.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { readJsonFile, writeJsonFile } from "../../../host/files.ts";
import { snapshotRollup } from "../../../relayer/rollup/rebuild.ts";
import type { SolanaChain } from "../../../sdk/chains/solana/chain.ts";
import { ignoring, ProofrailError } from "../../../sdk/errors.ts";
import { MAX_SNAPSHOT_BYTES, readSnapshot } from "../../../sdk/rollup/snapshot.ts";
import { findRetired } from "../../../sdk/rollup/state.ts";
import type { Upgrade } from "../../modules/module.ts";

/** Saves the accounts of each that holds a balance, starting from the file if it is there. */
export async function saveRetiringRollups(chain: SolanaChain, upgrade: Upgrade): Promise<void> {
  const { manifest, rpcUrl, options, onProgress } = upgrade;
  for (const { rollupId, pooled, isFrozen } of await findRetired(chain)) {
    if (isFrozen || pooled === "0") continue;
    const path = join(options.dir, "snapshots", manifest.name, `${rollupId}.json`);
    onProgress(`Saving a rollup's accounts in ${path}`);
    const earlier = existsSync(path) ? readJsonFile(path, readSnapshot, MAX_SNAPSHOT_BYTES) : undefined;
    const taken = await snapshotRollup(manifest, rpcUrl, rollupId, earlier).catch(
      ignoring("incomplete_history", "invalid_snapshot"),
    );
    const cause = `the accounts of the rollup ${rollupId} cannot be rebuilt, and after the upgrade nobody can leave it without them`;
    if (taken) writeJsonFile(path, taken.snapshot);
    else if (options.allowLostHistory) onProgress(`Not saved: ${cause}`);
    else {
      const advice = `Use a node with its history, or first run proofrail rollup rebuild --from-relayer URL --save ${path}, or have its owners exit; --allow-lost-history goes on without`;
      throw new ProofrailError(
        { code: "incomplete_history", message: `${cause}. ${advice}`, details: { rollupId } },
        503,
      );
    }
  }
}
