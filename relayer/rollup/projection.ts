import { balanceChange } from "../../sdk/rollup/ledger.ts";
import { endsEpoch, kindNamed, needsSignature, readLogged } from "../../sdk/rollup/operation.ts";
import type { BatchFields, QueuedFields } from "../../sdk/rollup/replica.ts";
import type { Sql } from "../database/database.ts";
import type { IndexedEvent, Projection } from "../indexer/projection.ts";

/** Runs a statement whose first two parameters are the network and the rollup. */
type Run = <Row>(text: string, ...values: unknown[]) => Promise<Row[]>;
type Change = (run: Run, event: IndexedEvent) => Promise<unknown>;

/** Picks one rollup's rows. */
export const OF_ROLLUP = "(network, rollup_id) = ($1, $2)";

const TABLES = ["rollups", "rollup_accounts", "rollup_entries", "rollup_batches", "rollup_nonces", "rollup_subtrees"];

/** With `NEWEST_ENTRY`, the last key that an account has queued. */
export const keyEntryOf = (account: string): string =>
  `select value from rollup_entries e where ${OF_ROLLUP} and e.account = ${account} and kind in ('open', 'rekey')`;
export const NEWEST_ENTRY = "order by entry desc limit 1";

/** Moves the accounts by a batch, forwards or back, once its entries are marked as taken or as waiting. */
async function moveAccounts(run: Run, { sequence, operations }: BatchFields, direction: 1 | -1): Promise<void> {
  const placed = [...operations.map(readLogged).entries()];
  for (const [place, it] of direction === 1 ? placed : placed.reverse()) {
    const { kind, account, to, amount } = it;
    const [moved] = await run<{ nonce: number }>(
      `update rollup_accounts set balance = balance + $4::numeric * $7::int, nonce = nonce + $5::int * $7::int,
         epoch = epoch + $8::int * $7::int, is_open = case when $6 then $7::int = 1 else is_open end
       where ${OF_ROLLUP} and account = $3 returning nonce`,
      ...[
        account,
        `${balanceChange(it)}`,
        Number(needsSignature(it)),
        kind === "open",
        direction,
        Number(endsEpoch(it)),
      ],
    );
    if (kind === "rekey")
      await run(
        `update rollup_accounts set key = coalesce((${keyEntryOf("$3")} and sequence is not null ${NEWEST_ENTRY}), key)
         where ${OF_ROLLUP} and account = $3`,
        account,
      );
    if (kind === "transfer")
      await run(
        `update rollup_accounts set balance = balance + $4::numeric where ${OF_ROLLUP} and account = $3`,
        to,
        `${amount * BigInt(direction)}`,
      );
    // A rollup with a forgeable key can name any account, and must not stop the index.
    if (!moved || !needsSignature(it)) continue;
    if (direction === 1)
      await run(
        "insert into rollup_nonces values ($1, $2, $3, $4, $5, $6) on conflict do nothing",
        account,
        moved.nonce - 1,
        sequence,
        place,
      );
    else
      await run(`delete from rollup_nonces where ${OF_ROLLUP} and account = $3 and nonce = $4`, account, moved.nonce);
  }
}

const TRANSITIONS: Record<string, Record<"apply" | "undo", Change>> = {
  RollupOpened: {
    apply: (run, { id, fields: { operator, terms, batchSize, root } }) =>
      run(
        "insert into rollups values ($1, $2, $3, $4, $5::text::json, $6, $7) on conflict do nothing",
        id,
        operator,
        JSON.stringify(terms),
        batchSize,
        root,
      ),
    undo: (run) => run(`delete from rollups where ${OF_ROLLUP}`),
  },
  Queued: {
    async apply(run, { block, fields }) {
      const { entry, kind, account, owner, value } = fields as unknown as QueuedFields;
      await run(
        "insert into rollup_entries values ($1, $2, $3, $4, $5, $6, $7) on conflict do nothing",
        entry,
        kindNamed(kind),
        account,
        value,
        block,
      );
      if (kindNamed(kind) === "open")
        await run(
          "insert into rollup_accounts values ($1, $2, $3, $4, $5) on conflict do nothing",
          account,
          owner,
          value,
        );
    },
    async undo(run, { fields }) {
      const { entry, kind, account } = fields as unknown as QueuedFields;
      await run(`delete from rollup_entries where ${OF_ROLLUP} and entry = $3`, entry);
      if (kindNamed(kind) === "open")
        await run(`delete from rollup_accounts where ${OF_ROLLUP} and account = $3`, account);
    },
  },
  BatchApplied: {
    async apply(run, { block, hash, fields }) {
      const batch = fields as unknown as BatchFields;
      const { sequence, root, operations } = batch;
      await run(
        "insert into rollup_batches values ($1, $2, $3, $4, $5, $6, $7::text::json) on conflict do nothing",
        sequence,
        root,
        block,
        hash,
        JSON.stringify(operations),
      );
      await run(
        `update rollup_entries set sequence = $3 where ${OF_ROLLUP} and entry in
           (select entry from rollup_entries where ${OF_ROLLUP} and sequence is null order by entry limit $4)`,
        sequence,
        operations.filter((it) => !needsSignature(readLogged(it))).length,
      );
      await moveAccounts(run, batch, 1);
    },
    async undo(run, { fields }) {
      await run(`update rollup_entries set sequence = null where ${OF_ROLLUP} and sequence = $3`, fields.sequence);
      await moveAccounts(run, fields as unknown as BatchFields, -1);
      await run(`delete from rollup_batches where ${OF_ROLLUP} and sequence = $3`, fields.sequence);
    },
  },
  Frozen: {
    apply: (run) => run(`update rollups set is_frozen = true where ${OF_ROLLUP}`),
    undo: (run) => run(`update rollups set is_frozen = false where ${OF_ROLLUP}`),
  },
};

function following(direction: "apply" | "undo"): Projection["apply"] {
  return async (sql: Sql, network, events) => {
    for (const event of events.filter(({ module }) => module === "rollup"))
      await TRANSITIONS[event.name]?.[direction](
        (text, ...values) => sql.query(text, [network, event.fields.rollupId, ...values]),
        event,
      );
  };
}

export const rollupProjection: Projection = {
  apply: following("apply"),
  undo: following("undo"),
  async clear(sql, network) {
    for (const table of TABLES) await sql.query(`delete from ${table} where network = $1`, [network]);
  },
};
