import { toQuantity } from "ethers";
import type { Chain } from "../../sdk/chains/chain.ts";
import type { RelayerContext } from "../context.ts";
import type { Sql } from "../database/database.ts";
import { Lease, LeaseLost } from "../database/lease.ts";
import { newestKnownBlock } from "../indexer/store.ts";
import { Poller } from "../poller.ts";
import { type Circuit, loadCircuits } from "../prover/circuits.ts";
import type { HealthPart, Service } from "../service.ts";
import { holdPosts, SEQUENCERS } from "./post.ts";
import { rollupRoutes } from "./routes.ts";
import { Sequencer } from "./sequencer.ts";

const TURN_MS = 250;
const PRUNE_MS = 60_000;

export const rollupService: Service = async (context) => {
  const circuits = loadCircuits(context);
  const stop = context.config.roles.includes("sender") ? await runSequencers(context, circuits) : undefined;
  return { routes: rollupRoutes(context, circuits), health: () => health(context.database), stop };
};

/** Gives each rollup that this process holds a turn, again and again. Resolves to what stops that. */
async function runSequencers(context: RelayerContext, circuits: Circuit[]): Promise<() => Promise<void>> {
  const { config, database, log, queue } = context;
  const networks = [...context.networks.values()].filter(({ sender }) => sender);
  const names = networks.map((it) => it.manifest.name);
  const keyIds = circuits.map((it) => it.manifest.keyId);
  const lease = new Lease(SEQUENCERS, config.sequencer.leaseSeconds);
  for (const circuit of circuits) await queue.provide(circuit.queue);
  let held = new Map<string, Sequencer>();

  async function round(): Promise<boolean> {
    const posts = await holdPosts(database, lease, names, keyIds);
    const earlier = held;
    held = new Map();
    const turns = posts.map(async (post) => {
      const { network, rollupId } = post;
      const sequencer = earlier.get(`${network} ${rollupId}`) ?? new Sequencer(context, post, circuits);
      held.set(`${network} ${rollupId}`, sequencer);
      return sequencer.turn(post).catch((err) => {
        if (!(err instanceof LeaseLost)) log.error({ err, network, rollupId }, "the sequencer failed");
        return false;
      });
    });
    for (const [name, sequencer] of earlier) if (!held.has(name)) sequencer.stop();
    return (await Promise.all(turns)).includes(true);
  }
  async function prune(): Promise<boolean> {
    for (const { manifest, chain } of networks) {
      const [any] = await database.query("select from rollup_operations where network = $1 limit 1", [manifest.name]);
      if (any) await forgetFinal(database, chain);
    }
    return false;
  }

  const [turns, pruning] = [new Poller(TURN_MS, 5000), new Poller(PRUNE_MS)];
  turns.start(round, (err) => log.warn({ err }, "the sequencers could not be read"));
  pruning.start(prune, (err) => log.warn({ err }, "final operations could not be forgotten"));
  return async () => {
    await Promise.all([turns.stop(), pruning.stop()]);
    for (const sequencer of held.values()) sequencer.stop();
    await lease.release(database);
  };
}

/** Only once no reorg can call for their signatures again. */
export async function forgetFinal(sql: Sql, chain: Chain): Promise<void> {
  await sql.query(
    `delete from rollup_operations o using rollup_nonces n join rollup_batches b using (network, rollup_id, sequence)
     where (o.network, o.rollup_id, o.account, o.nonce) = (n.network, n.rollup_id, n.account, n.nonce)
       and o.network = $1 and b.block <= $2`,
    [chain.deployment.name, await finalInIndex(sql, chain)],
  );
}

/** A block's number alone would not do: after downtime, the index may still be on a branch that lost. */
async function finalInIndex(sql: Sql, chain: Chain): Promise<number> {
  const finalized = await chain.finalized();
  return chain.match({
    solana: async () => finalized,
    async evm(evm) {
      const known = await newestKnownBlock(sql, chain.deployment.name, finalized);
      if (!known) return -1;
      const block = await evm.rpc<{ hash: string } | null>("eth_getBlockByNumber", toQuantity(known.block), false);
      return block?.hash === known.hash ? known.block : -1;
    },
  });
}

async function health(sql: Sql): Promise<Record<string, HealthPart>> {
  const rollups = await sql.query<{ reason: string | null }>(
    `select network, rollup_id as "rollupId", (batch ->> 'sequence')::bigint as sealed,
       case
         when held_until < now() - interval '5 seconds' then 'no relayer with its circuit and a fee key is running'
         when exists (
           select from jobs where id = (batch ->> 'proofJob')::uuid and status = 'queued' and created_at < now() - interval '5 minutes'
         ) then 'a batch has waited 5 minutes for a prover'
         else reason
       end as reason
     from sequencers where not is_retired order by network, rollup_id`,
    [],
  );
  const reason = rollups.find((it) => it.reason)?.reason ?? undefined;
  return rollups.length === 0 ? {} : { sequencer: { status: reason ? "degraded" : "ok", reason, rollups } };
}
