import type { Outcome } from "../../host/work-process.ts";
import { failure, ProofrailError } from "../../sdk/errors.ts";
import type { RelayerContext } from "../context.ts";
import { Poller } from "../poller.ts";
import { markEnded, markRunning } from "./records.ts";

const MAX_ATTEMPTS = 3;

/**
 * pg-boss gives a job out again when its worker has been silent for the heartbeat. It never gives up by itself: the
 * worker does, since only then is the job's record ended and its input erased.
 */
export const RETRIES = { heartbeatSeconds: 10, expireInSeconds: 7500, retryLimit: 100, retryDelay: 0 };

export interface Trade {
  /** As errors name it. */
  name: "prover" | "compiler";
  pollMs: number;
  /** By queue. Each takes a job's private input, and gives nothing if its process died. */
  work: Record<string, (input: never) => Promise<Outcome<object> | undefined>>;
  /** Ends the work in hand. */
  kill(): void;
}

/** Takes one job at a time, from each of a trade's queues in turn. */
export class JobWorker {
  readonly #context: RelayerContext;
  readonly #trade: Trade;
  readonly #poller: Poller;

  constructor(context: RelayerContext, trade: Trade) {
    this.#context = context;
    this.#trade = trade;
    this.#poller = new Poller(trade.pollMs, 5000);
    for (const queue of Object.keys(trade.work)) context.queue.onAnnounced(queue, () => this.#poller.hurry());
    this.#poller.start(
      () => this.#round(),
      (err) => context.log.warn({ err }, `the ${trade.name}'s jobs could not be taken or ended`),
    );
  }

  /** A job that outlasts the wait goes back to its queue. */
  async stop(): Promise<void> {
    await this.#poller.stop(this.#context.config.drainSeconds * 1000);
    this.#trade.kill();
    await this.#poller.stop();
  }

  async #round(): Promise<boolean> {
    const { boss } = this.#context.queue;
    let hasWorked = false;
    for (const queue of Object.keys(this.#trade.work)) {
      const [job] = this.#poller.signal.aborted ? [] : await boss.fetch(queue);
      if (!job) continue;
      hasWorked = true;
      // Given the job and not its id, pg-boss leaves alone an attempt that another worker has since taken.
      const beat = setInterval(() => boss.touch(queue, job).catch(() => {}), (RETRIES.heartbeatSeconds * 1000) / 4);
      const hasEnded = await this.#attempt(queue, job).finally(() => clearInterval(beat));
      await (hasEnded ? boss.deleteJob(queue, job.id) : boss.fail(queue, job));
    }
    return hasWorked;
  }

  async #attempt(queue: string, { id, retryCount }: { id: string; retryCount: number }): Promise<boolean> {
    const [{ database, log }, { name }] = [this.#context, this.#trade];
    const [open] = await database.transaction(async (sql) => {
      await markRunning(sql, [id]);
      return sql.query<{ sealed_input: string }>(
        "select sealed_input from jobs where id = $1 and finished_at is null",
        [id],
      );
    });
    if (!open) return true;
    const ending =
      retryCount < MAX_ATTEMPTS
        ? await this.#work(queue, id, open.sealed_input)
        : { error: failure(`${name}_failed`, `the ${name} died ${MAX_ATTEMPTS} times on this job`).toJSON() };
    if (!ending) return false;
    await database.transaction((sql) => markEnded(sql, [{ id, ...ending }]));
    if ("error" in ending) log.info({ job: id, code: ending.error.code }, `a job of the ${name} failed`);
    return true;
  }

  async #work(queue: string, id: string, sealed: string): Promise<Outcome<object> | undefined> {
    let input: unknown;
    try {
      input = JSON.parse(this.#context.sealer.unseal(sealed, id));
    } catch (error) {
      if (!(error instanceof ProofrailError)) throw error;
      return { error: failure(`${this.#trade.name}_failed`, `the input cannot be read: ${error.message}`).toJSON() };
    }
    return this.#trade.work[queue]?.(input as never);
  }
}
