// A rollup's tree, from the index. Hashing 100,000 accounts takes about a minute, so the node above each run of them
// is stored, and the work is done in slices between which the process answers.
import { setImmediate as nextTurn } from "node:timers/promises";
import { sha256 } from "../../host/sha256.ts";
import type { Account } from "../../sdk/rollup/ledger.ts";
import { AccountTree } from "../../sdk/rollup/tree.ts";
import type { Sql } from "../database/database.ts";
import { type AccountRow, type Place, readAccount } from "./backlog.ts";
import { OF_ROLLUP } from "./projection.ts";

/** A run is 2^6 accounts. A batch hashes each run that it is the first to touch, and a start the levels above them. */
const RUN_LEVEL = 6;
const ROWS_A_QUERY = 2048;
const RUNS_A_WRITE = 64;

const runLevelOf = ({ depth }: AccountTree): number => Math.min(RUN_LEVEL, depth);

function digestOf(tree: AccountTree, run: number): string {
  const size = 2 ** runLevelOf(tree);
  const accounts = Array.from({ length: size }, (_, i) => tree.get(run * size + i));
  return sha256(accounts.map(({ key, epoch, nonce, balance }) => `${key} ${epoch} ${nonce} ${balance}`).join());
}

async function saveRuns(sql: Sql, { network, rollupId }: Place, tree: AccountTree, runs: number[]): Promise<void> {
  await sql.query(
    `insert into rollup_subtrees select $1, $2, * from unnest($3::int[], $4::text[], $5::numeric[])
     on conflict (network, rollup_id, place) do update set digest = excluded.digest, node = excluded.node`,
    [
      network,
      rollupId,
      runs,
      runs.map((it) => digestOf(tree, it)),
      runs.map((it) => `${tree.node(runLevelOf(tree), it)}`),
    ],
  );
}

/** Call after changing these accounts. */
export function saveSubtrees(sql: Sql, place: Place, tree: AccountTree, accounts: number[]): Promise<void> {
  return saveRuns(sql, place, tree, [...new Set(accounts.map((it) => it >>> runLevelOf(tree)))]);
}

/** The index may move meanwhile, so compare its root. */
export async function loadTree(sql: Sql, place: Place, depth: number, signal: AbortSignal): Promise<AccountTree> {
  async function pause(): Promise<void> {
    await nextTurn();
    signal.throwIfAborted();
  }
  const accounts = await loadAccounts(sql, place, pause);
  const tree = new AccountTree(depth, accounts);
  const level = runLevelOf(tree);
  const rows = await sql.query<{ place: number; digest: string; node: string }>(
    `select place, digest, node from rollup_subtrees where ${OF_ROLLUP}`,
    [place.network, place.rollupId],
  );
  const [stored, hashed] = [new Map(rows.map((it) => [it.place, it])), [] as number[]];

  for (let run = 0; run * 2 ** level < accounts.length; run++) {
    const known = stored.get(run);
    if (known?.digest === digestOf(tree, run)) tree.assume(level, run, BigInt(known.node));
    else hashed.push(run);
    // Each node above is hashed as soon as its last run is there, which is about one for each run.
    for (let above = level, end = run + 1; Number.isInteger(end); above++, end /= 2) tree.node(above, end - 1);
    if (hashed.length === RUNS_A_WRITE) await saveRuns(sql, place, tree, hashed.splice(0));
    await pause();
  }
  await saveRuns(sql, place, tree, hashed);
  return tree;
}

async function loadAccounts(sql: Sql, { network, rollupId }: Place, pause: () => Promise<void>): Promise<Account[]> {
  const accounts: Account[] = [];
  for (let start = 0; accounts.length === start; start += ROWS_A_QUERY) {
    const rows = await sql.query<AccountRow>(
      `select key, epoch, nonce, balance from rollup_accounts
       where ${OF_ROLLUP} and account >= $3 and account < $4 and is_open order by account`,
      [network, rollupId, start, start + ROWS_A_QUERY],
    );
    accounts.push(...rows.map(readAccount));
    await pause();
  }
  return accounts;
}
