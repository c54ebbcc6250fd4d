import type { VaultEntry } from "../../sdk/vault/books.ts";
import type { Sql } from "../database/database.ts";
import { publish } from "../feed/log.ts";

type Row = Record<"owner" | "token" | "total" | "locked", string>;

/**
 * Every change to a balance or a total goes through here, so that the feed tells of each.
 * @param vaults Changes, at most one for each vault.
 * @param totals Changes, by token.
 */
export async function adjust(
  sql: Sql,
  network: string,
  vaults: VaultEntry[],
  totals: Map<string, bigint>,
): Promise<void> {
  const column = (name: keyof VaultEntry): string[] => vaults.map((vault) => `${vault[name]}`);
  const balances = await sql.query<Row & { available: string }>(
    `insert into vault_balances as old (network, owner, token, total, locked)
     select $1, * from unnest($2::text[], $3::text[], $4::numeric[], $5::numeric[])
     on conflict (network, owner, token)
       do update set total = old.total + excluded.total, locked = old.locked + excluded.locked
     returning owner, ${BALANCE_COLUMNS}`,
    [network, column("owner"), column("token"), column("total"), column("locked")],
  );
  const changed = [...totals].filter(([, change]) => change !== 0n);
  const sums = await sql.query<Pick<Row, "token" | "total">>(
    `insert into vault_totals as old (network, token, total) select $1, * from unnest($2::text[], $3::numeric[])
     on conflict (network, token) do update set total = old.total + excluded.total
     returning token, greatest(total, 0) as total`,
    [network, changed.map(([token]) => token), changed.map(([, change]) => `${change}`)],
  );
  const about = { network, module: "vault" };
  await publish(sql, [
    ...balances.map((row) => ({ ...about, addresses: [row.owner, row.token], message: { type: "balance", ...row } })),
    ...sums.map((row) => ({ ...about, addresses: [row.token], message: { type: "total", ...row } })),
  ]);
}

/** A row is below zero only after a missed event, until reconciliation mends it. No client is shown that. */
export const BALANCE_COLUMNS =
  "token, greatest(total, 0) as total, greatest(locked, 0) as locked, greatest(total - greatest(locked, 0), 0) as available";

/** Of these vaults and their tokens, drops those that are empty and have no history: the chain never opened them. */
export async function dropUnopened(sql: Sql, network: string, vaults: VaultEntry[], tokens: string[]): Promise<void> {
  await sql.query(
    `delete from vault_balances b using unnest($2::text[], $3::text[]) as v (owner, token)
     where (b.network, b.owner, b.token, b.total, b.locked) = ($1, v.owner, v.token, 0, 0)
       and not exists (select from vault_history h where (h.network, h.owner, h.token) = ($1, b.owner, b.token))`,
    [network, vaults.map(({ owner }) => owner), vaults.map(({ token }) => token)],
  );
  await sql.query(
    `delete from vault_totals t where network = $1 and token = any ($2::text[]) and total = 0
       and not exists (select from vault_balances b where (b.network, b.token) = ($1, t.token))`,
    [network, tokens],
  );
}
