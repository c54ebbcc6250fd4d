import type { ChainEvent } from "../../sdk/chains/transactions.ts";
import { type Books, keyOf, type VaultEntry } from "../../sdk/vault/books.ts";
import type { Sql } from "../database/database.ts";
import { adjust, dropUnopened } from "./ledger.ts";
import { movementsOf, reversed, sumByToken, sumByVault } from "./movements.ts";

/**
 * `total` and `locked` are the chain's less the index's.
 * - `vault`: one vault's row.
 * - `total`: a token's total.
 * - `unseen`: the contract owes this much to vaults that the index does not know, so no row can mend it.
 */
export interface Difference extends VaultEntry {
  kind: "vault" | "total" | "unseen";
}

type Row = Record<"owner" | "token" | "total" | "locked", string>;

/** The same for a difference that has not changed, at whatever block it was found. */
export const identityOf = (it: Difference): string => `${it.kind} ${keyOf(it)} ${it.total} ${it.locked}`;

/** Call under the network's lock, with the cursor at the books' block or later. Later events are taken back. */
export async function findDifferences(sql: Sql, network: string, books: Books): Promise<Difference[]> {
  const later = await sql.query<ChainEvent>(
    "select module, name, fields from events where network = $1 and block > $2 and module = 'vault'",
    [network, books.block],
  );
  const since = later.flatMap(movementsOf);
  const read = async (text: string): Promise<VaultEntry[]> =>
    (await sql.query<Row>(text, [network])).map((row) => ({
      ...row,
      total: BigInt(row.total),
      locked: BigInt(row.locked),
    }));
  const indexed = async (text: string): Promise<VaultEntry[]> => [...(await read(text)), ...since.map(reversed)];
  const vaults = sumByVault(await indexed("select owner, token, total, locked from vault_balances where network = $1"));
  const totals = sumByToken(await indexed("select token, total, 0 as locked from vault_totals where network = $1"));
  const seen = sumByToken(books.vaults);

  const all = books.vaults.map((vault): Difference => {
    const { total = 0n, locked = 0n } = vaults.get(keyOf(vault)) ?? {};
    return { ...vault, kind: "vault", total: vault.total - total, locked: vault.locked - locked };
  });
  for (const [token, total] of books.totals) {
    all.push({ kind: "total", owner: "", token, total: total - (totals.get(token) ?? 0n), locked: 0n });
    all.push({ kind: "unseen", owner: "", token, total: total - (seen.get(token) ?? 0n), locked: 0n });
  }
  return all.filter(({ total, locked }) => total !== 0n || locked !== 0n);
}

/** Adds each difference to its row, so the events after the books' block stay counted. */
export async function mend(sql: Sql, network: string, differences: Difference[]): Promise<void> {
  const vaults = differences.filter(({ kind }) => kind === "vault");
  await adjust(sql, network, vaults, sumByToken(differences.filter(({ kind }) => kind === "total")));
  await dropUnopened(
    sql,
    network,
    vaults,
    differences.map(({ token }) => token),
  );
}
