import { isAddress } from "ethers";
import type { Chain } from "../../sdk/chains/chain.ts";
import { connect } from "../../sdk/chains/connect.ts";
import type { EvmChain } from "../../sdk/chains/evm/chain.ts";
import type { Deployment } from "../../sdk/deployment/manifest.ts";
import { failure } from "../../sdk/errors.ts";
import { refusal } from "../../sdk/modules/module.ts";
import { errors } from "../../sdk/rollup/errors.ts";
import { kindNamed, setsKey } from "../../sdk/rollup/operation.ts";
import { Replica } from "../../sdk/rollup/replica.ts";
import type { Snapshot } from "../../sdk/rollup/snapshot.ts";
import { fetchMember, fetchRollup, holderOf } from "../../sdk/rollup/state.ts";
import type { AccountTree } from "../../sdk/rollup/tree.ts";
import { openSource } from "../indexer/open-source.ts";
import type { Cursor } from "../indexer/source.ts";

type Origin = Deployment & { startBlock?: number };

/**
 * Reads a rollup's events from a node, as the indexer does, but with no relayer and no database.
 * @param snapshot Only the events since are read, and none if it has the newest batch.
 */
export async function rebuildRollup(
  deployment: Origin,
  rpcUrl: string,
  rollupId: string,
  snapshot?: Snapshot,
): Promise<Replica> {
  const replica = new Replica(await fetchRollup(await connectChecked(deployment, rpcUrl), rollupId), snapshot);
  if (isBehind(replica, snapshot)) await addEvents(replica, deployment, rpcUrl, snapshot);
  return replica;
}

/** The same, with a snapshot that needs no event from before now, and that rests on nothing but the chain. */
export async function snapshotRollup(
  deployment: Origin,
  rpcUrl: string,
  rollupId: string,
  earlier?: Snapshot,
): Promise<{ replica: Replica; tree: AccountTree; snapshot: Snapshot }> {
  const chain = await connectChecked(deployment, rpcUrl);
  const block = await chain.finalized();
  const replica = new Replica(await fetchRollup(chain, rollupId), earlier);
  const { isFrozen, queueHead, queueTail } = replica.rollup;
  const hasWaiting = !isFrozen && queueHead < queueTail;
  if (hasWaiting || isBehind(replica, earlier)) await addEvents(replica, deployment, rpcUrl, earlier);
  const snapshot = replica.snapshot(block);
  // On Solana no snapshot is needed of a rollup that still takes batches.
  if (hasWaiting) await chain.match({ evm: (evm) => checkWaitingKeys(evm, replica, snapshot), solana: async () => {} });
  return { replica, tree: replica.tree(), snapshot };
}

const isBehind = ({ rollup }: Replica, snapshot?: Snapshot): boolean =>
  !snapshot || snapshot.sequence < rollup.sequence;

async function connectChecked(deployment: Origin, rpcUrl: string): Promise<Chain> {
  const chain = connect(deployment, rpcUrl);
  if ((await chain.identity()) !== deployment.chainId)
    throw failure("wrong_network", `that node is not of ${deployment.name}`);
  return chain;
}

/** The root covers no key that waits, so a false one would show only when a batch has spoilt the snapshot. */
async function checkWaitingKeys(chain: EvmChain, replica: Replica, { rollupId, accounts }: Snapshot): Promise<void> {
  const holder = await holderOf(chain, rollupId);
  for (const entry of replica.unseenEntries()) {
    const { kind, account } = await holder.view<{ kind: number; account: number }>(
      "rollup",
      "entryOf",
      rollupId,
      entry,
    );
    if (kind === 0) throw failure("node_unavailable", "a batch landed while the rollup was being read; try again");
    if (!setsKey({ kind: kindNamed(kind) })) continue;
    const { owner, newestKey } = accounts[account] ?? {};
    const member = isAddress(owner) ? await fetchMember(chain, rollupId, owner) : undefined;
    if (member?.account !== account || BigInt(member.key) !== newestKey)
      throw refusal(errors, "invalid_snapshot", { account });
  }
}

async function addEvents(replica: Replica, deployment: Origin, rpcUrl: string, snapshot?: Snapshot): Promise<void> {
  const [whole, { rollupId }] = [connect(deployment, rpcUrl), replica.rollup];
  const holder = await whole.match<Promise<Chain>>({
    evm: (evm) => holderOf(evm, rollupId),
    solana: async () => whole,
  });
  const contracts = { rollup: holder.deployment.contracts.rollup as string };
  const chain = connect({ ...deployment, contracts, earlier: [] }, rpcUrl);
  const startBlock = Math.max(deployment.startBlock ?? 0, snapshot?.block ?? 0);
  const head = await chain.head();

  const source = openSource(chain, {
    startBlock,
    knownBlock: async () => undefined,
    signal: new AbortController().signal,
  });
  const seen = new Set<string>();
  for (let cursor: Cursor = { block: startBlock - 1, hash: null }; cursor.block < head; ) {
    const { batch } = await source.read(cursor);
    if (!batch) throw failure("node_unavailable", `the node has fallen back to before block ${head}; try again`);
    for (const event of batch.events) {
      // A source may read some blocks twice.
      if (!seen.has(`${event.hash} ${event.index}`)) replica.add(event);
      seen.add(`${event.hash} ${event.index}`);
    }
    cursor = batch.cursor;
  }
}
