// How soon a sequencer of many accounts seals a batch again after a restart, and whether it answers meanwhile.
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { listen } from "../../host/http/listener.ts";
import { loadTree } from "../../relayer/rollup/stored-tree.ts";
import { startRelayer } from "../../relayer/start.ts";
import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { PACKAGED_DEPTH } from "../../sdk/rollup/limits.ts";
import { poll } from "../../sdk/waiting/poll.ts";
import { provideRollup } from "../dev/local-rollup.ts";
import type { Stack } from "../dev/stack.ts";
import type { Figures } from "./figure.ts";
import { evmOf } from "./serve.ts";

const ACCOUNTS = 100_000;
const PROBE_MS = 50;

const secondsSince = (start: number): number => Math.round((performance.now() - start) / 100) / 10;

export async function measureSequencerRestart(stack: Stack): Promise<Figures> {
  const [{ config, database }, network] = [stack.context, evmOf(stack)];
  const { rollupId } = (await provideRollup(network, stack.context)).fields as { rollupId: string };
  const place = [network.name, rollupId];
  await poll(60_000, [], async () => (await database.query("select from rollups", []))[0]);
  await stack.stopRelayer();

  // Only the index has them: the batch is sealed, and never sent.
  await database.query(
    `insert into rollup_accounts (network, rollup_id, account, owner, key, is_open, nonce, balance)
     select $1, $2, i, md5(i::text), trunc(2 ^ 207::numeric) + i, true, i % 50, 1000000 + i from generate_series(0, $3::int - 1) i`,
    [...place, ACCOUNTS],
  );
  let start = performance.now();
  const { root } = await loadTree(
    database,
    { network: network.name, rollupId },
    PACKAGED_DEPTH,
    new AbortController().signal,
  );
  const baseline = secondsSince(start);
  await database.query("update rollups set first_root = $3 where (network, rollup_id) = ($1, $2)", [
    ...place,
    `${root}`,
  ]);
  await database.query(
    `insert into rollup_entries (network, rollup_id, entry, kind, account, value, block)
     select $1, $2, i, 'exit', i * 25000, 0, 0 from generate_series(0, 3) i`,
    place,
  );

  start = performance.now();
  const listener = await listen("127.0.0.1", 0);
  const storage = { ...database, secretFile: join(stack.dataDir, "secret.json") };
  const relayer = await startRelayer(listener, { ...config, roles: ["api", "sender"] }, storage);
  const client = new RelayerClient(listener.url).network(network.name);
  let longest = 0;
  try {
    while ((await database.query("select from sequencers where batch is not null", [])).length === 0) {
      const asked = performance.now();
      await Promise.all([client.read("rollup/list", {}), sleep(PROBE_MS)]);
      longest = Math.max(longest, performance.now() - asked);
    }
    const value = secondsSince(start);
    const method =
      `From a relayer's start, on PGlite, until it has sealed a batch of a rollup with ${ACCOUNTS.toLocaleString("en-US")} ` +
      `accounts, which were written straight into the index. Its lease is ${config.sequencer.leaseSeconds} s. ` +
      `The slowest read meanwhile took ${Math.round(longest)} ms.`;
    return { "rollup.restart": { value, unit: "s", baseline, baselineName: "hashing the whole tree", method } };
  } finally {
    await relayer.stop();
  }
}
