import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { extname } from "node:path";
import { Worker } from "node:worker_threads";
import { failure, quote } from "../../../sdk/errors.ts";
import { isRecord } from "../../../sdk/parsing/json.ts";
import { Turns } from "../../../sdk/waiting/turns.ts";
import { MAX_ANSWER_BYTES } from "../look-up.ts";
import type { Exchange, Outcome, Task } from "./worker.ts";

const MAIN = new URL(`./worker${extname(import.meta.url)}`, import.meta.url);
const TIMEOUT_MS = 10_000;
const MAX_WAITING = 16;

/** Verifies TLSNotary presentations, one at a time. */
export class PresentationVerifier {
  readonly #notaries: string[];
  #library?: Promise<WebAssembly.Module>;
  readonly #turns = new Turns();

  /** @param notaries The trusted keys, compressed, in lower-case hex. */
  constructor(notaries: string[]) {
    this.#notaries = notaries;
  }

  async verify(presentation: unknown): Promise<Exchange> {
    const bytes = readPresentation(presentation);
    if (this.#turns.waiting >= MAX_WAITING)
      throw failure("queue_full", `${MAX_WAITING} presentations are waiting; try again`, { retryAfter: 2 });
    const outcome = await this.#turns.take(() => this.#run(bytes));
    if ("exchange" in outcome) return outcome.exchange;
    if ("untrusted" in outcome)
      throw failure("untrusted_notary", `this attestor does not trust the notary ${quote(outcome.untrusted)}`);
    throw failure("invalid_evidence", `the presentation does not verify: ${outcome.invalid.slice(0, 200)}`);
  }

  async #run(bytes: Uint8Array): Promise<Outcome> {
    const path = createRequire(import.meta.url).resolve("tlsn-wasm/tlsn_wasm_bg.wasm");
    this.#library ??= readFile(path).then((code) => WebAssembly.compile(code));
    const limits = { notaries: this.#notaries, maxTranscriptBytes: MAX_ANSWER_BYTES };
    const workerData: Task = { library: await this.#library, bytes, ...limits };
    // It gets no environment, and what it prints is dropped.
    const options = { workerData, env: {}, execArgv: [], stdout: true, stderr: true };
    const worker = new Worker(MAIN, { ...options, resourceLimits: { maxOldGenerationSizeMb: 128 } });
    try {
      return (await once(worker, "message", { signal: AbortSignal.timeout(TIMEOUT_MS) }))[0];
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code !== "ABORT_ERR" && code !== "ERR_WORKER_OUT_OF_MEMORY") throw error;
      return { invalid: "it takes too much time or memory" };
    } finally {
      await worker.terminate();
    }
  }
}

/** Hex, or the JSON around it that TLSNotary's tools write. */
function readPresentation(given: unknown): Uint8Array {
  const inner = isRecord(given) ? (given.presentationJson ?? given) : given;
  const hex = isRecord(inner) ? inner.data : inner;
  const digits = typeof hex === "string" ? hex.trim().replace(/^0x/, "") : "";
  if (digits.length % 2 === 0 && /^[\da-f]+$/i.test(digits)) return new Uint8Array(Buffer.from(digits, "hex"));
  throw failure("invalid_request", "presentation: expected hex, or an object with the hex in `data`");
}
