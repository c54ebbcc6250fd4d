import { randomUUID } from "node:crypto";
import { stringifyJson } from "../../sdk/parsing/json.ts";
import type { RelayerContext } from "../context.ts";
import type { Sql } from "../database/database.ts";
import { fenced, Lease, type LeasedTable } from "../database/lease.ts";
import { type Ending, lockJobs, markEnded, markRunning } from "../jobs/records.ts";
import { findNetwork } from "../network.ts";
import type { SenderConfig } from "../settings/network.ts";
import { passToMembers } from "./batch/members.ts";
import { type AtRisk, judgeRisks, type Loss, noteLosses } from "./reverts.ts";

/** Mined sends that one turn looks up. */
const SETTLED_A_TURN = 100;

/** How often in a lease its holder renews it, and the others try to take it. */
export const LOOKS_A_LEASE = 4;

export const relayQueue = (network: string): string => `relay/${network}`;

export interface Send<State> {
  id: number;
  job: string | null;
  nonce: number | null;
  block: number | null;
  done: boolean;
  /** At first, its job's payload. */
  state: State;
  createdAt: Date;
}

/** Stored all together, or not at all. */
export class Changes<State> {
  readonly save: Send<State>[] = [];
  /** Jobs whose first transaction has been signed. */
  readonly start: string[] = [];
  readonly end: Ending[] = [];
  readonly drop: Send<State>[] = [];
  /** To the queue, for another key. Never a batch, nor one with bytes that can still land. */
  readonly giveBack: Send<State>[] = [];
  readonly losses: Loss[] = [];

  get isEmpty(): boolean {
    return [this.save, this.end, this.drop, this.giveBack].every(({ length }) => length === 0);
  }

  /**
   * Counts an app's revert when it is first seen: it may take minutes to be final.
   * @returns The send, marked if this counted it. It counts only once that is saved or closed.
   */
  noteRevert(send: Send<State & AtRisk>, amount: bigint): Send<State & AtRisk> {
    const { risk } = send.state;
    if (!send.job || !risk || risk.isLost) return send;
    this.losses.push({ job: send.job, app: risk.app, amount });
    return { ...send, state: { ...send.state, risk: { ...risk, isLost: true } } };
  }

  /** Ends its job, if it has one, and forgets it. */
  close(send: Send<State>, ending: Omit<Ending, "id">): void {
    this.drop.push(send);
    if (send.job) this.end.push({ id: send.job, ...ending });
  }
}

const FEE_KEYS: LeasedTable = { name: "fee_keys", term: "term" };
const COLUMNS = 'id, job, nonce, block, done, state, created_at as "createdAt"';

/**
 * What one fee key has taken on. One process at a time holds the key's lease, and every write checks its term. So a
 * process that stalls and wakes can broadcast only bytes that are stored already, and that the next holder knows.
 */
export class Book<State> {
  readonly #context: RelayerContext;
  readonly #key: [network: string, address: string];
  readonly #lease: Lease;
  #term?: number;

  constructor(context: RelayerContext, network: string, address: string, leaseSeconds: number) {
    this.#context = context;
    this.#key = [network, address];
    // It runs out one look early, so that another relayer has the key within `leaseSeconds`.
    this.#lease = new Lease(FEE_KEYS, leaseSeconds * (1 - 1 / LOOKS_A_LEASE));
  }

  /** Takes or renews the lease, unless another holds it, and gives the term. */
  async hold(): Promise<number | undefined> {
    const { database } = this.#context;
    await this.#query(
      "insert into fee_keys (network, address, holder, held_until) values ($1, $2, $3, now()) on conflict do nothing",
      this.#lease.holder,
    );
    const [held] = await this.#lease.hold<{ term: number }>(
      database,
      "network = $1 and address = $2",
      this.#key,
      "term",
    );
    return held?.term;
  }

  /** Writes from here on succeed only in this term. */
  begin(term: number): void {
    this.#term = term;
  }

  release(): Promise<void> {
    return this.#lease.release(this.#context.database);
  }

  async report(balance: bigint | undefined, reason: string | undefined): Promise<void> {
    const text = `update fee_keys set balance = coalesce($4::numeric, balance), reason = $5
      where network = $1 and address = $2 and holder = $3`;
    await this.#query(text, this.#lease.holder, balance?.toString() ?? null, reason ?? null);
  }

  async hasWork(): Promise<boolean> {
    const text = `select where exists (select from sends where network = $1 and fee_key = $2)
      or exists (select from jobs where queue = $3 and finished_at is null and not exists (select from sends where job = jobs.id))`;
    return (await this.#query(text, relayQueue(this.#key[0]))).length > 0;
  }

  /** Those with no nonce, or with one from `mined` on, lowest first. A batch stands for its members. */
  unmined(mined = 0, limit = 1000): Promise<Send<State>[]> {
    const text = `select ${COLUMNS} from sends where network = $1 and fee_key = $2 and (nonce is null or nonce >= $3)
      and batch is null order by nonce nulls last, id limit $4`;
    return this.#query(text, mined, limit);
  }

  /** Those whose nonce is used and whose job has not ended, unless they were last seen after the block `due`.
   * The newest come first, or reverts that wait to be final could crowd out later successes. */
  mined(mined: number, due: number): Promise<Send<State>[]> {
    const text = `select ${COLUMNS} from sends where network = $1 and fee_key = $2 and not done and nonce < $3
      and (block is null or block <= $4) order by block desc nulls first, nonce limit ${SETTLED_A_TURN}`;
    return this.#query(text, mined, due);
  }

  async forgetFinal(mined: number, finalized: number): Promise<void> {
    await this.#query(
      "delete from sends where network = $1 and fee_key = $2 and done and nonce < $3 and block <= $4",
      mined,
      finalized,
    );
  }

  /** Moves jobs from the queue to this key, in one transaction, so that no crash can lose one or give it out twice. */
  async take(count: number): Promise<Send<State>[]> {
    if (count <= 0) return [];
    return this.#write(async (sql) =>
      this.#claim(sql, await this.#context.queue.pop(sql, relayQueue(this.#key[0]), count)),
    );
  }

  /** As `take`, for the oldest waiting jobs that can share a transaction. */
  async takeAlike(batchKey: string, count: number): Promise<Send<State>[]> {
    if (count <= 0) return [];
    const name = relayQueue(this.#key[0]);
    const waiting = await this.#context.database.query<{ id: string }>(
      `select id from jobs where queue = $1 and batch_key = $2 and finished_at is null
         and not exists (select from sends where job = jobs.id) order by place limit $3`,
      [name, batchKey, count],
    );
    if (waiting.length === 0) return [];
    const ids = waiting.map(({ id }) => id);
    return this.#write(async (sql) => {
      await this.#context.queue.remove(sql, name, ids);
      return this.#claim(sql, ids);
    });
  }

  /** Those that may be signed now. An app's others go back to the queue, or end if they are no longer paid for. */
  async withinRisk(sends: Send<State & AtRisk>[], config: SenderConfig): Promise<Send<State>[]> {
    if (!sends.some(({ state }) => state.risk)) return sends;
    const [{ database, networks }, [network, feeKey]] = [this.#context, this.#key];
    const verdicts = await judgeRisks(database, findNetwork(networks, network).manifest, feeKey, config, sends);
    const changes = new Changes<State>();
    for (const [i, send] of sends.entries()) {
      const verdict = verdicts[i];
      if (verdict === false) changes.giveBack.push(send);
      else if (verdict !== true) changes.close(send, { error: verdict?.toJSON(), spent: 0n });
    }
    await this.commit(changes);
    return sends.filter((_, i) => verdicts[i] === true);
  }

  /** A send that stands for these unsigned ones from now on. */
  addBatch(members: Send<State>[], state: State): Promise<Send<State>> {
    const id = randomUUID();
    return this.#write(async (sql) => {
      const [batch] = await sql.query<Send<State>>(
        `insert into sends (network, fee_key, job, state) values ($1, $2, $3, $4::text::json) returning ${COLUMNS}`,
        [...this.#key, id, stringifyJson(state)],
      );
      await sql.query("update sends set batch = $1 where id = any($2::bigint[])", [id, members.map((it) => it.id)]);
      return batch as Send<State>;
    });
  }

  /** A send of the key's own, with its nonce and its bytes. */
  async add(nonce: number, state: State): Promise<void> {
    const text = "insert into sends (network, fee_key, nonce, state) values ($1, $2, $3, $4::text::json)";
    await this.#write((sql) => sql.query(text, [...this.#key, nonce, stringifyJson(state)]));
  }

  async commit(changes: Changes<State>): Promise<void> {
    if (changes.isEmpty) return;
    const { save, drop, giveBack } = changes;
    await this.#write(async (sql) => {
      // The queue's rows come before the lock on jobs, as in `take`.
      await this.#context.queue.push(
        sql,
        relayQueue(this.#key[0]),
        giveBack.map(({ job }) => ({ id: job as string })),
      );
      const { start, end } = await passToMembers(sql, changes);
      const gone = [...drop, ...giveBack].map(({ id }) => id);
      if (gone.length > 0) await sql.query("delete from sends where id = any($1::bigint[])", [gone]);
      if (save.length > 0) {
        await sql.query(
          `update sends set nonce = it.nonce, block = it.block, done = it.done, state = it.state::json
           from unnest($1::bigint[], $2::bigint[], $3::bigint[], $4::boolean[], $5::text[]) as it (id, nonce, block, done, state)
           where sends.id = it.id`,
          [
            ...(["id", "nonce", "block", "done"] as const).map((name) => save.map((it) => it[name])),
            save.map(({ state }) => stringifyJson(state)),
          ],
        );
      }
      const stored = [...save, ...drop].map(({ job }) => job);
      await noteLosses(
        sql,
        changes.losses.filter(({ job }) => stored.includes(job)),
      );
      await markRunning(sql, start);
      await markEnded(sql, end, true);
    });
  }

  /** Another key may have taken one of them out of turn, and keeps it. */
  async #claim(sql: Sql, ids: string[]): Promise<Send<State>[]> {
    if (ids.length === 0) return [];
    await lockJobs(sql);
    return sql.query<Send<State>>(
      `insert into sends (job, network, fee_key, state)
       select id, $1, $2, payload from jobs
       where id = any($3::uuid[]) and finished_at is null and not exists (select from sends where job = jobs.id)
       order by place returning ${COLUMNS}`,
      [...this.#key, ids],
    );
  }

  #query<Row>(text: string, ...values: unknown[]): Promise<Row[]> {
    return this.#context.database.query(text, [...this.#key, ...values]);
  }

  #write<T>(work: (sql: Sql) => Promise<T>): Promise<T> {
    return this.#context.database.transaction(async (sql) => {
      const text = "select from fee_keys where network = $1 and address = $2 and term = $3 for update";
      await fenced(sql, text, [...this.#key, this.#term ?? 0]);
      return work(sql);
    });
  }
}
