// What a rollup has yet to prove, in the one order that every relayer works out for itself.
import type { Chain } from "../../sdk/chains/chain.ts";
import { failure } from "../../sdk/errors.ts";
import { refusal } from "../../sdk/modules/module.ts";
import { errors } from "../../sdk/rollup/errors.ts";
import { signedOperationSchema } from "../../sdk/rollup/fields.ts";
import { accountKeyOf } from "../../sdk/rollup/keys.ts";
import { type Account, applyLine, type Ledger, NOT_OPEN } from "../../sdk/rollup/ledger.ts";
import { type Kind, type Line, type SignedOperation, setsKey } from "../../sdk/rollup/operation.ts";
import type { Sql } from "../database/database.ts";
import { dueBlock } from "../sender/driver.ts";
import type { SenderConfig } from "../settings/network.ts";
import { OF_ROLLUP } from "./projection.ts";

export interface Place {
  network: string;
  rollupId: string;
}

export interface Backlog {
  keyId: string;
  depth: number;
  batchSize: number;
  isFrozen: boolean;
  /** Of the newest batch in the index. */
  sequence: number;
  root: bigint;
  /** In the order that batches will have them, each with its age in seconds. */
  lines: (Line & { age: number })[];
  /** The accounts that the lines touch, and those asked for: under `root`, and after all the lines. */
  before: Map<number, Account>;
  after: Map<number, Account>;
  /** The queue's entries below this are in a batch or among the lines. */
  admitted: number;
  /** Accepted operations that a reorg has left out of the lines. */
  held: SignedOperation[];
  /** Of the accounts asked for: the exits and new keys that are not yet among the lines. */
  unsettled: { account: number; kind: Kind }[];
  /** The sequence number of the batch on its way. */
  sealed: number | null;
}

interface Snapshot {
  terms: { keyId: string; depth: number };
  batchSize: number;
  isFrozen: boolean;
  sequence: number;
  root: string;
  taken: number;
  unsettled: Backlog["unsettled"];
  sealed: number | null;
  entries: { entry: number; kind: Kind; account: number; value: string; age: number }[];
  operations: { signed: object; afterEntry: number; key: string; age: number; isMisdirected: boolean }[];
  accounts: (AccountRow & { account: number })[];
}

export type AccountRow = Record<"key" | "balance", string> & Record<"epoch" | "nonce", number>;

export const readAccount = ({ key, epoch, nonce, balance }: AccountRow): Account => ({
  key: BigInt(key),
  epoch,
  nonce,
  balance: BigInt(balance),
});

/** Every account may have an exit waiting, and a backlog is read several times a second. */
const MAX_ENTRIES = 1024;

/** One statement, so that it sees the index either before a batch or after it. */
const SNAPSHOT = `
  with newest as (
    select sequence, root from rollup_batches where ${OF_ROLLUP} order by sequence desc limit 1
  ), pending as (
    select o.* from rollup_operations o left join rollup_accounts a using (network, rollup_id, account)
    where ${OF_ROLLUP} and o.nonce >= coalesce(a.nonce, 0) and o.epoch >= coalesce(a.epoch, 0)
      and o.last_sequence > coalesce((select sequence from newest), 0)
  ), waiting as (
    select * from rollup_entries where ${OF_ROLLUP} and sequence is null
      and (block <= $3 or entry < (select max(after_entry) from pending))
    order by entry limit ${MAX_ENTRIES}
  )
  select terms, batch_size as "batchSize", is_frozen as "isFrozen",
    coalesce((select sequence from newest), 0) as sequence, coalesce((select root from newest), first_root) as root,
    (select coalesce(max(entry) + 1, 0) from rollup_entries where ${OF_ROLLUP} and sequence is not null) as taken,
    (select coalesce(json_agg(json_build_object('account', account, 'kind', kind)), '[]') from rollup_entries
      where ${OF_ROLLUP} and sequence is null and cardinality($4::bigint[]) > 0 and account = any($4::bigint[])
        and kind in ('exit', 'rekey') and entry not in (select entry from waiting)) as unsettled,
    (select (batch ->> 'sequence')::bigint from sequencers where ${OF_ROLLUP}) as sealed,
    (select coalesce(json_agg(json_build_object(
      'entry', entry, 'kind', kind, 'account', account, 'value', value::text, 'age', extract(epoch from now() - seen_at)
    ) order by entry), '[]') from waiting) as entries,
    (select coalesce(json_agg(json_build_object(
      'signed', signed, 'key', key::text, 'afterEntry', after_entry, 'age', extract(epoch from now() - created_at),
      'isMisdirected', exists (
        select from rollup_accounts where ${OF_ROLLUP} and account = recipient and owner <> recipient_owner
      )
    ) order by id), '[]') from pending) as operations,
    (select coalesce(json_agg(json_build_object(
      'account', account, 'key', key::text, 'epoch', epoch, 'nonce', nonce, 'balance', balance::text
    )), '[]') from rollup_accounts where ${OF_ROLLUP} and is_open and account in (
      select account from pending union select recipient from pending union select account from waiting
      union select unnest($4::bigint[])
    )) as accounts
  from rollups where ${OF_ROLLUP}`;

/** The newest block whose deposits may be spent, and whose batches count as final. */
export async function settledBlock(chain: Chain, sender: SenderConfig | undefined): Promise<number> {
  if (sender?.confirmations === 1) return Number.MAX_SAFE_INTEGER;
  const [head, finalized] = await Promise.all([chain.head(), chain.finalized()]);
  return sender ? dueBlock(sender, head, finalized) : finalized;
}

export async function loadBacklog(
  sql: Sql,
  { network, rollupId }: Place,
  settled: number,
  wanted: number[] = [],
): Promise<Backlog> {
  const [found] = await sql.query<Snapshot>(SNAPSHOT, [network, rollupId, settled, wanted]);
  if (!found) throw refusal(errors, "unknown_rollup", { rollupId });
  const { terms, batchSize, isFrozen, sequence, entries, operations, unsettled, sealed } = found;
  const before = new Map(found.accounts.map((it) => [it.account, readAccount(it)]));
  const [after, lines, queue] = [new Map(before), [] as Backlog["lines"], entries.toReversed()];
  const held: SignedOperation[] = [];

  function add(line: Backlog["lines"][number]): void {
    applyLine(after, line);
    lines.push(line);
  }
  function addEntriesBelow(end: number): void {
    for (let next = queue.at(-1); next && next.entry < end; queue.pop(), next = queue.at(-1)) {
      const { kind, account, age } = next;
      const line = { kind, account, to: 0, amount: 0n, fee: 0n, age };
      if (setsKey(line)) add({ ...line, key: BigInt(next.value) });
      else add({ ...line, amount: kind === "deposit" ? BigInt(next.value) : (after.get(account) ?? NOT_OPEN).balance });
    }
  }
  for (const { signed, afterEntry, key, age, isMisdirected } of isFrozen ? [] : operations) {
    addEntriesBelow(afterEntry);
    const operation = signedOperationSchema.parse(signed);
    // Only after a reorg that took a deposit or the recipient away. It waits, and holds up no other account's.
    if (isMisdirected || obstacleTo(after, operation, BigInt(key))) held.push(operation);
    else add({ ...operation, age });
  }
  if (!isFrozen) addEntriesBelow(Number.POSITIVE_INFINITY);
  const admitted = (entries.at(-1)?.entry ?? found.taken - 1) + 1;
  const { keyId, depth } = terms;
  return {
    keyId,
    depth,
    batchSize,
    isFrozen,
    sequence,
    root: BigInt(found.root),
    lines,
    before,
    after,
    admitted,
    held,
    unsettled,
    sealed,
  };
}

/**
 * An index that is being filled would offer nonces that the chain has used. Only the batch on its way may be missing.
 * @param onChain The rollup's sequence number, read before the backlog.
 */
export function checkCurrent({ sequence, sealed }: Backlog, onChain: number): void {
  if (sequence < onChain && !(sequence + 1 === onChain && sealed === onChain))
    throw failure("index_unavailable", `the index has ${sequence} of the rollup's ${onChain} batches; try again`);
}

/** Why the circuit would refuse a well-signed operation on these accounts, if it would. */
export function obstacleTo(
  ledger: Ledger,
  it: SignedOperation,
  key = accountKeyOf(it.publicKey),
): keyof typeof errors | undefined {
  const sender = ledger.get(it.account);
  if (!sender?.key) return "unknown_account";
  if (sender.key !== key || sender.epoch !== it.epoch) return "wrong_account_key";
  if (it.nonce !== sender.nonce) return it.nonce < sender.nonce ? "nonce_used" : "nonce_gap";
  if (!ledger.get(it.to)?.key) return "unknown_recipient";
  return it.amount + it.fee > sender.balance ? "insufficient_balance" : undefined;
}
