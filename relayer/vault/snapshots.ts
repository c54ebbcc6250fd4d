import type { Books } from "../../sdk/vault/books.ts";
import type { Sql } from "../database/database.ts";

const DAY_SECONDS = 86_400;

/** Keeps each balance and total that differs from its last snapshot. One whose last has expired is kept afresh. */
export async function keepSnapshots(sql: Sql, network: string, books: Books, keepDays: number): Promise<void> {
  const time = Math.floor(Date.now() / 1000);
  await sql.query("delete from vault_snapshots where network = $1 and time < $2", [
    network,
    time - keepDays * DAY_SECONDS,
  ]);
  const totals = [...books.totals].map(([token, total]) => {
    const backing = books.backing.get(token);
    return {
      token,
      owner: "",
      total,
      locked: null,
      held: backing ? total + backing.surplus - backing.shortfall : null,
    };
  });
  const rows = [...totals, ...books.vaults.map((vault) => ({ ...vault, held: null }))];
  const columns = (["token", "owner", "total", "locked", "held"] as const).map((name) =>
    rows.map((row) => row[name]?.toString() ?? null),
  );
  await sql.query(
    `insert into vault_snapshots (network, block, time, token, owner, total, locked, held)
     select $1, $2, $3, found.*
     from unnest($4::text[], $5::text[], $6::numeric[], $7::numeric[], $8::numeric[])
       as found (token, owner, total, locked, held)
     left join lateral (
       select total, locked, held from vault_snapshots
       where network = $1 and token = found.token and owner = found.owner order by block desc limit 1
     ) last on true
     where (found.total, found.locked, found.held) is distinct from (last.total, last.locked, last.held)
     on conflict (network, token, owner, block)
       do update set total = excluded.total, locked = excluded.locked, held = excluded.held`,
    [network, books.block, time, ...columns],
  );
}
