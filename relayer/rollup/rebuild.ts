import { connect } from "../../sdk/chains/connect.ts";
import type { Deployment } from "../../sdk/deployment/manifest.ts";
import { failure } from "../../sdk/errors.ts";
import { Replica } from "../../sdk/rollup/replica.ts";
import { fetchRollup } from "../../sdk/rollup/state.ts";
import { openSource } from "../indexer/open-source.ts";
import type { Cursor } from "../indexer/source.ts";

/** Reads a rollup's events from a node, as the indexer does, but with no relayer and no database. */
export async function rebuildRollup(
  deployment: Deployment & { startBlock?: number },
  rpcUrl: string,
  rollupId: string,
): Promise<Replica> {
  const { contracts, startBlock = 0 } = deployment;
  const chain = connect({ ...deployment, contracts: contracts.rollup ? { rollup: contracts.rollup } : {} }, rpcUrl);
  if ((await chain.identity()) !== deployment.chainId)
    throw failure("wrong_network", `that node is not of ${deployment.name}`);
  const replica = new Replica(await fetchRollup(chain, rollupId));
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
  return replica;
}
