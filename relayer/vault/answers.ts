// Each is one range of an index, as long as the page: its time does not grow with the tables.
import type { z } from "zod";
import { pageOf } from "../../sdk/client/paging.ts";
import { lookUp } from "../../sdk/tokens/resolve.ts";
import type * as reads from "../../sdk/vault/indexed-reads.ts";
import { type Answer, NEWEST } from "../indexer/answer.ts";
import { BALANCE_COLUMNS } from "./ledger.ts";

type Reads = typeof reads;
type Item<Name extends keyof Reads> = z.output<Reads[Name]["output"]>["items"][number];

const balances: Answer<Reads["balances"]> = async (sql, network, { owner, cursor = "", limit }) => {
  const rows = await sql.query<Item<"balances">>(
    `select ${BALANCE_COLUMNS}
     from vault_balances where network = $1 and owner = $2 and token > $3 order by token limit $4`,
    [network, owner, cursor, limit + 1],
  );
  return pageOf(rows, limit, ({ token }) => token);
};

const transactions: Answer<Reads["transactions"]> = async (sql, network, { owner, token, cursor, limit }, chain) => {
  const [block, event] = cursor?.split("-").map(Number) ?? [NEWEST, NEWEST];
  const rows = await sql.query<Item<"transactions"> & { event: number }>(
    `select type, token, amount, counterparty, actor, lock_id as "lockId", hash, block, time, event
     from vault_history where network = $1 and owner = $2 and (block, event) < ($3, $4) ${token ? "and token = $6" : ""}
     order by block desc, event desc limit $5`,
    [network, owner, block, event, limit + 1, ...(token ? [lookUp(chain, token).address] : [])],
  );
  const { items, nextCursor } = pageOf(rows, limit, (row) => `${row.block}-${row.event}`);
  return { items: items.map(({ event: _, ...item }) => item), nextCursor };
};

const tvl: Answer<Reads["tvl"]> = async (sql, network, { cursor = "", limit }) => {
  const rows = await sql.query<Item<"tvl">>(
    "select token, greatest(total, 0) as total from vault_totals where network = $1 and token > $2 order by token limit $3",
    [network, cursor, limit + 1],
  );
  return pageOf(rows, limit, ({ token }) => token);
};

const snapshots: Answer<Reads["snapshots"]> = async (
  sql,
  network,
  { token, owner = "", cursor = NEWEST, limit },
  chain,
) => {
  const rows = await sql.query<Item<"snapshots">>(
    `select block, time, total, locked, held from vault_snapshots
     where network = $1 and token = $2 and owner = $3 and block < $4 order by block desc limit $5`,
    [network, lookUp(chain, token).address, owner, Number(cursor), limit + 1],
  );
  return pageOf(rows, limit, ({ block }) => `${block}`);
};

export const vaultAnswers: { [Name in keyof Reads as `vault/${Name}`]: Answer<Reads[Name]> } = {
  "vault/balances": balances,
  "vault/transactions": transactions,
  "vault/tvl": tvl,
  "vault/snapshots": snapshots,
};
