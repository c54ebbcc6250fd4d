import type { Logger } from "pino";
import { RpcError } from "../../sdk/chains/rpc.ts";
import type { Books } from "../../sdk/vault/books.ts";
import type { Context } from "../context.ts";
import type { Sql } from "../database/database.ts";
import type { Network } from "../network.ts";
import { compare } from "./comparison.ts";
import { type Difference, identityOf } from "./differences.ts";
import { keepSnapshots } from "./snapshots.ts";

/** Anyone can deposit any number of tokens, so those outside the manifest take turns. */
const UNLISTED_PER_RUN = 100;

export interface Report {
  block: number;
  /** Unix seconds. */
  checkedAt: number;
  differences: number;
  /** Events that a rescan found and stored. */
  recovered: number;
  /** Rows that no event explained, and that were set from the chain. */
  mended: number;
  unresolved: number;
  /** The manifest's. `shortfall` and `surplus` are null where the token did not say what is held. */
  tokens: { token: string; total: string; shortfall: string | null; surplus: string | null }[];
  /** How many of the other tokens are short, or did not say. */
  unlistedUnsound: number;
  /** The next run goes on with the unlisted tokens after this one. */
  resumeAfter: string;
}

/** A node's own words may repeat its URL's secret. */
export const loggable = (error: unknown): object => (error instanceof RpcError ? { code: error.code } : { err: error });

/** One run. Events explain a balance, so missed ones are sought, recent blocks first, before any row is set. */
export async function reconcile(context: Context, network: Network, last?: Report): Promise<Report> {
  const { chain, indexer, manifest } = network;
  const log = context.log.child({ network: manifest.name });
  const listed = manifest.tokens.map(({ address }) => chain.address.parse(address));
  const unlisted = await nextTokens(context.database, manifest.name, listed, last?.resumeAfter ?? "");
  const tokens = [...listed, ...unlisted];

  const found = new Set<string>();
  let recovered = 0;
  let comparison = await compare(network, { tokens });
  logNew(log, comparison, found);
  for (const [fromBlock, mayMend] of [
    [last ? last.block + 1 : 0, false],
    [0, true],
  ] as const) {
    if (comparison.differences.length === 0) break;
    // Without a last run, the first rescan was already of the whole chain.
    if (last || !mayMend) {
      recovered += await indexer.rescan(fromBlock).catch((error) => {
        log.warn(loggable(error), "the chain could not be read again");
        return 0;
      });
    }
    comparison = await compare(network, { tokens, isThorough: true, suspects: mayMend ? comparison.differences : [] });
    logNew(log, comparison, found);
  }

  const { books, differences, mended } = comparison;
  const outcome = { recovered, mended: mended.length, unresolved: differences.length - mended.length };
  if (found.size > 0) log.warn({ block: books.block, ...outcome }, "the index has been reconciled");
  await keepSnapshots(context.database, manifest.name, books, context.config.reconciliation.keepDays);
  return {
    block: books.block,
    checkedAt: Math.floor(Date.now() / 1000),
    differences: found.size,
    ...outcome,
    ...checkBacking(log, books, listed),
    resumeAfter: unlisted.length === UNLISTED_PER_RUN ? (unlisted.at(-1) as string) : "",
  };
}

async function nextTokens(sql: Sql, network: string, listed: string[], after: string): Promise<string[]> {
  const from = (table: string): string =>
    `select token from ${table} where network = $1 and token > $2 and token <> all($3::text[])`;
  const rows = await sql.query<{ token: string }>(
    `${from("vault_totals")} union ${from("vault_balances")} order by token limit ${UNLISTED_PER_RUN}`,
    [network, after, listed],
  );
  return rows.map(({ token }) => token);
}

function logNew(
  log: Logger,
  { books, differences }: { books: Books; differences: Difference[] },
  found: Set<string>,
): void {
  for (const difference of differences.filter((it) => !found.has(identityOf(it)))) {
    const { kind, owner, token, total, locked } = difference;
    const fields = {
      block: books.block,
      kind,
      owner: owner || undefined,
      token,
      total: `${total}`,
      locked: `${locked}`,
    };
    log.warn(fields, "the chain differs from the index by these amounts");
    found.add(identityOf(difference));
  }
}

/** Anyone can deposit a token that lies, so only the manifest's raise an alarm. */
function checkBacking(log: Logger, books: Books, listed: string[]): Pick<Report, "tokens" | "unlistedUnsound"> {
  const all = [...books.totals].map(([token, total]) => {
    const { shortfall, surplus } = books.backing.get(token) ?? {};
    return { token, total: `${total}`, shortfall: shortfall?.toString() ?? null, surplus: surplus?.toString() ?? null };
  });
  const unsound = all.filter(({ total, shortfall }) => shortfall !== "0" && total !== "0");
  for (const entry of unsound) {
    const message = entry.shortfall ? "the vault holds less than it owes" : "a token does not say what the vault holds";
    log[listed.includes(entry.token) ? "error" : "warn"]({ block: books.block, ...entry }, message);
  }
  return {
    tokens: all.filter(({ token }) => listed.includes(token)),
    unlistedUnsound: unsound.filter(({ token }) => !listed.includes(token)).length,
  };
}
