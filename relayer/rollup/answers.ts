import { pageOf } from "../../sdk/client/paging.ts";
import { refusal } from "../../sdk/modules/module.ts";
import { errors } from "../../sdk/rollup/errors.ts";
import { NOT_OPEN } from "../../sdk/rollup/ledger.ts";
import { type LoggedOperation, readLogged } from "../../sdk/rollup/operation.ts";
import type * as reads from "../../sdk/rollup/reads.ts";
import { listed, termsSchema } from "../../sdk/rollup/shapes.ts";
import { fetchRollup } from "../../sdk/rollup/state.ts";
import { type Answer, NEWEST } from "../indexer/answer.ts";
import { type AccountRow, checkCurrent, loadBacklog, settledBlock } from "./backlog.ts";
import { keyEntryOf, NEWEST_ENTRY, OF_ROLLUP } from "./projection.ts";
import { statusOf } from "./status.ts";

const list: Answer<typeof reads.list> = async (sql, network, { sequenced, cursor = NEWEST, limit }) => {
  const rows = await sql.query<{ event: number; terms: object }>(
    `select event, rollup_id as "rollupId", operator, terms, batch_size as "batchSize", is_frozen as "isFrozen"
     from rollups ${sequenced ? "join sequencers using (network, rollup_id)" : ""}
     where network = $1 and event < $2 order by event desc limit $3`,
    [network, cursor, limit + 1],
  );
  const page = pageOf(rows, limit, ({ event }) => `${event}`);
  return { ...page, items: page.items.map((row) => termsSchema.parse({ ...row, ...row.terms })) };
};

const balance: Answer<typeof reads.balance> = async (sql, network, { rollupId, owner }, chain, sender) => {
  const [found] = await sql.query<{ account: number; minFee: string | null }>(
    `select account, case when not is_retired then min_fee end as "minFee"
     from rollup_accounts left join sequencers using (network, rollup_id)
     where ${OF_ROLLUP} and owner = $3`,
    [network, rollupId, owner],
  );
  const onChain = found?.minFee ? (await fetchRollup(chain, rollupId)).sequence : 0;
  const backlog = await loadBacklog(
    sql,
    { network, rollupId },
    await settledBlock(chain, sender),
    found && [found.account],
  );
  if (!found) throw refusal(errors, "unknown_account", { owner });
  checkCurrent(backlog, onChain);
  const [now, soon] = [backlog.before.get(found.account) ?? NOT_OPEN, backlog.after.get(found.account) ?? NOT_OPEN];
  const spendable = backlog.isFrozen ? 0n : soon.balance;
  const held = backlog.held.filter(({ account }) => account === found.account);
  const nextNonce = Math.max(soon.nonce, ...held.map(({ nonce }) => nonce + 1));
  const isOpen = soon.key !== 0n;
  return { ...found, isOpen, balance: `${now.balance}`, nonce: now.nonce, spendable: `${spendable}`, nextNonce };
};

const accounts: Answer<typeof reads.accounts> = async (sql, network, { rollupId, cursor = "0", limit }) => {
  const rows = await sql.query<AccountRow & { account: number; owner: string; newestKey: string }>(
    `select account, owner, case when is_open then key else 0 end as key, epoch, nonce, balance,
       (${keyEntryOf("a.account")} ${NEWEST_ENTRY}) as "newestKey"
     from rollup_accounts a where ${OF_ROLLUP} and account >= $3 order by account limit $4`,
    [network, rollupId, cursor, limit + 1],
  );
  const page = pageOf(rows, limit, ({ account }) => `${account + 1}`);
  return { ...page, items: page.items.map(({ account: _, ...it }) => it) };
};

const operation: Answer<typeof reads.operation> = async (sql, network, fields, chain, sender) => {
  const status = await statusOf(sql, { network, ...fields }, fields, await settledBlock(chain, sender));
  if (!status) throw refusal(errors, "unknown_operation");
  return status;
};

const batches: Answer<typeof reads.batches> = async (sql, network, { rollupId, cursor = NEWEST, limit }) => {
  const rows = await sql.query<{
    sequence: number;
    root: string;
    block: number;
    hash: string;
    operations: LoggedOperation[];
  }>(
    `select sequence, root, block, hash, operations from rollup_batches
     where ${OF_ROLLUP} and sequence < $3 order by sequence desc limit $4`,
    [network, rollupId, cursor, limit + 1],
  );
  const page = pageOf(rows, limit, ({ sequence }) => `${sequence}`);
  return { ...page, items: page.items.map((it) => ({ ...it, operations: it.operations.map(readLogged).map(listed) })) };
};

export const rollupAnswers = {
  "rollup/list": list,
  "rollup/balance": balance,
  "rollup/accounts": accounts,
  "rollup/operation": operation,
  "rollup/batches": batches,
};
