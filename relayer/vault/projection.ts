import type { IndexedEvent, Projection } from "../indexer/projection.ts";
import { adjust, dropUnopened } from "./ledger.ts";
import { type Movement, movementsOf, reversed, sumByToken, sumByVault } from "./movements.ts";

const TABLES = ["vault_history", "vault_balances", "vault_totals", "vault_snapshots"];

type Entry = Movement & Pick<IndexedEvent, "id" | "block" | "hash" | "time">;

export const vaultProjection: Projection = {
  async apply(sql, network, events) {
    const entries = entriesOf(events);
    if (entries.length === 0) return;
    await sql.query(
      `insert into vault_history
         (network, owner, block, event, token, type, amount, counterparty, actor, lock_id, hash, time)
       select $1, * from unnest($2::text[], $3::bigint[], $4::bigint[], $5::text[], $6::text[], $7::numeric[],
         $8::text[], $9::text[], $10::text[], $11::text[], $12::bigint[])`,
      [
        network,
        ...columns(entries, "owner", "block", "id", "token", "type", "amount"),
        ...columns(entries, "counterparty", "actor", "lockId", "hash", "time"),
      ],
    );
    await adjust(sql, network, [...sumByVault(entries).values()], sumByToken(entries));
  },

  async undo(sql, network, events) {
    const entries = entriesOf(events);
    if (entries.length === 0) return;
    await sql.query(
      `delete from vault_history h using unnest($2::text[], $3::bigint[], $4::bigint[]) as gone (owner, block, event)
       where (h.network, h.owner, h.block, h.event) = ($1, gone.owner, gone.block, gone.event)`,
      [network, ...columns(entries, "owner", "block", "id")],
    );
    const changes = [...sumByVault(entries).values()].map(reversed);
    const totals = sumByToken(changes);
    await adjust(sql, network, changes, totals);
    await dropUnopened(sql, network, changes, [...totals.keys()]);
  },

  async clear(sql, network) {
    for (const table of TABLES) await sql.query(`delete from ${table} where network = $1`, [network]);
    await sql.query("update vault_reconciliations set report = null, failures = 0 where network = $1", [network]);
  },
};

function entriesOf(events: IndexedEvent[]): Entry[] {
  return events.flatMap((event) => {
    const { id, block, hash, time } = event;
    return movementsOf(event).map((movement) => ({ ...movement, id, block, hash, time }));
  });
}

function columns(entries: Entry[], ...names: (keyof Entry)[]): unknown[][] {
  return names.map((name) => entries.map((entry) => entry[name]));
}
