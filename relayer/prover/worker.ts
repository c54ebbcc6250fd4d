import { failure, ProofrailError } from "../../sdk/errors.ts";
import type { RelayerContext } from "../context.ts";
import { type Ending, markEnded, markRunning } from "../jobs/records.ts";
import { Poller } from "../poller.ts";
import type { Circuit } from "./circuits.ts";
import { ProvingProcess } from "./process.ts";

const POLL_MS = 500;
const MAX_ATTEMPTS = 3;

/**
 * pg-boss gives a job out again when its worker has been silent for the heartbeat. It never gives up by itself: the
 * worker does, since only then is the job's record ended and its input erased.
 */
export const RETRIES = { heartbeatSeconds: 10, expireInSeconds: 7500, retryLimit: 100, retryDelay: 0 };

/** Takes one proving job at a time, from each circuit's queue in turn, and runs it in a process of its own. */
export class ProofWorker {
  readonly #context: RelayerContext;
  readonly #circuits: Circuit[];
  readonly #process = new ProvingProcess();
  readonly #poller = new Poller(POLL_MS, 5000);

  constructor(context: RelayerContext, circuits: Circuit[]) {
    this.#context = context;
    this.#circuits = circuits;
    for (const { queue } of circuits) context.queue.onAnnounced(queue, () => this.#poller.hurry());
    this.#poller.start(
      () => this.#round(),
      (err) => context.log.warn({ err }, "proving jobs could not be taken or ended"),
    );
  }

  /** A proof that outlasts the wait goes back to its queue. */
  async stop(drainMs: number): Promise<void> {
    await this.#poller.stop(drainMs);
    this.#process.kill();
    await this.#poller.stop();
  }

  async #round(): Promise<boolean> {
    const { boss } = this.#context.queue;
    let hasWorked = false;
    for (const circuit of this.#circuits) {
      const [job] = this.#poller.signal.aborted ? [] : await boss.fetch(circuit.queue);
      if (!job) continue;
      hasWorked = true;
      const beat = setInterval(
        () => boss.touch(circuit.queue, job.id).catch(() => {}),
        (RETRIES.heartbeatSeconds * 1000) / 4,
      );
      const hasEnded = await this.#work(circuit, job).finally(() => clearInterval(beat));
      await (hasEnded ? boss.deleteJob(circuit.queue, job.id) : boss.fail(circuit.queue, job.id));
    }
    return hasWorked;
  }

  async #work(circuit: Circuit, { id, retryCount }: { id: string; retryCount: number }): Promise<boolean> {
    const { database, log } = this.#context;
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
        ? await this.#prove(circuit, id, open.sealed_input)
        : { error: failure("prover_failed", `the prover died ${MAX_ATTEMPTS} times on this job`).toJSON() };
    if (!ending) return false;
    await database.transaction((sql) => markEnded(sql, [{ id, ...ending }]));
    if (ending.error) log.info({ job: id, code: ending.error.code }, "a proving job failed");
    return true;
  }

  async #prove({ folder, manifest }: Circuit, id: string, sealed: string): Promise<Omit<Ending, "id"> | undefined> {
    const { sealer, config } = this.#context;
    try {
      const input: unknown = JSON.parse(sealer.unseal(sealed, id));
      const answer = await this.#process.run({ folder, input }, config.prover.timeoutSeconds);
      return answer && "result" in answer ? { result: { keyId: manifest.keyId, ...answer.result } } : answer;
    } catch (error) {
      if (!(error instanceof ProofrailError)) throw error;
      return { error: failure("prover_failed", `the input cannot be read: ${error.message}`).toJSON() };
    }
  }
}
