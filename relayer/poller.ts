import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";

const MAX_BACK_OFF_MS = 30_000;
/** A node that hangs must not hold up a shutdown. Whatever is cut short is one transaction, and rolls back. */
const STOP_WAIT_MS = 2000;

/** Runs a step again and again, one at a time, with longer pauses while it fails. */
export class Poller {
  readonly #intervalMs: number;
  readonly #maxBackOffMs: number;
  readonly #stopping = new AbortController();
  #hurried = new AbortController();
  #running?: Promise<void>;

  constructor(intervalMs: number, maxBackOffMs = MAX_BACK_OFF_MS) {
    this.#intervalMs = intervalMs;
    this.#maxBackOffMs = maxBackOffMs;
  }

  get signal(): AbortSignal {
    return this.#stopping.signal;
  }

  /** @param step Says whether to go on without a pause. */
  start(step: () => Promise<boolean>, onError: (error: unknown) => void): void {
    const pause = (ms: number, signal: AbortSignal): Promise<void> => sleep(ms, undefined, { signal }).catch(() => {});
    const run = async (): Promise<void> => {
      for (let failures = 0; !this.signal.aborted; ) {
        this.#hurried = new AbortController();
        try {
          const hasMore = await step();
          failures = 0;
          await (hasMore ? nextTurn() : pause(this.#intervalMs, this.#hurried.signal));
        } catch (error) {
          if (!this.signal.aborted) onError(error);
          await pause(Math.min(Math.min(this.#intervalMs, 1000) * 2 ** failures++, this.#maxBackOffMs), this.signal);
        }
      }
    };
    this.#running = run();
  }

  /** Cuts the usual pause short, but never one after a failure: the node may be throttling. */
  hurry(): void {
    this.#hurried.abort();
  }

  async stop(waitMs = STOP_WAIT_MS): Promise<void> {
    this.#stopping.abort();
    this.hurry();
    await Promise.race([this.#running, sleep(waitMs, undefined, { ref: false })]);
  }
}
