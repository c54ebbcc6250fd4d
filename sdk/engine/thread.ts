// An instance of the engine on a thread of its own. It shares no memory, so a page needs no cross-origin isolation.
import { failure } from "../errors.ts";
import { engineModule, engineRefusal } from "./engine.ts";

export type LongFunction =
  "begin_quotient" | "add_terms" | "finish_quotient" | "begin_sum" | "share_of_sum" | "end_job";

/** Input travels in one buffer of this size, which goes back and forth. New ones would pile up between collections. */
export const PARCEL_BYTES: number = 2 ** 20;

interface Request {
  module?: WebAssembly.Module;
  /** Of the whole input, where a new one begins. */
  size?: number;
  /** How much of the parcel is the input's next part. */
  length?: number;
  name?: LongFunction;
  args?: number[];
}

interface Reply {
  parcel: ArrayBuffer;
  succeeded?: number;
  output: Uint8Array;
}

/** As text, so that no bundler has a file to find, or code to rewrite. `port` is its way to the caller. */
const SOURCE = `
let engine, next;
const bytes = (at, length) => new Uint8Array(engine.memory.buffer, at >>> 0, length >>> 0);
port.onmessage = ({ data: { module, size, length, name, args, parcel } }) => {
  engine ??= new WebAssembly.Instance(module, { host: { read() {} } }).exports;
  if (size !== undefined) next = engine.input(size);
  if (length) {
    bytes(next, length).set(new Uint8Array(parcel, 0, length));
    next += length;
  }
  const succeeded = name && engine[name](...args);
  const output = bytes(engine.output(), engine.output_length()).slice();
  port.postMessage({ parcel, succeeded, output }, [parcel, output.buffer]);
};`;

interface Port {
  postMessage(message: Request & { parcel: ArrayBuffer }, transfer: ArrayBuffer[]): void;
  terminate(): unknown;
}

export function coreCount(): number {
  return globalThis.navigator?.hardwareConcurrency ?? process.getBuiltinModule("node:os").availableParallelism();
}

function startWorker(onReply: (reply: Reply) => void, onError: (cause: string) => void): Port {
  if (typeof Worker !== "function") {
    const threads = process.getBuiltinModule("node:worker_threads");
    const source = `const port = require("node:worker_threads").parentPort;${SOURCE}`;
    // Without the caller's flags and preloaded modules, which each thread would load again.
    const worker = new threads.Worker(source, { eval: true, execArgv: [], env: {} });
    return worker.on("message", onReply).on("error", (error) => onError(error.message));
  }
  const url = URL.createObjectURL(new Blob([`const port = self;${SOURCE}`], { type: "text/javascript" }));
  const worker = new Worker(url);
  worker.onmessage = ({ data }) => onReply(data);
  worker.onerror = (event) => {
    event.preventDefault();
    onError(event.message || "it did not start; a page's Content-Security-Policy needs blob: in worker-src");
  };
  return {
    postMessage: (message, transfer) => worker.postMessage(message, transfer),
    terminate: () => [worker.terminate(), URL.revokeObjectURL(url)],
  };
}

/** It takes one call at a time, and starts with the first. */
export class EngineThread {
  #port?: Port;
  #parcel?: ArrayBuffer;
  #pending?: { resolve(reply: Reply): void; reject(error: Error): void };
  #failure?: Error;
  #ended?: unknown;

  /** @param input Its parts, which the function gets as one. */
  async call(name: LongFunction, args: number[] = [], input: readonly Uint8Array[] = []): Promise<Uint8Array> {
    let size: number | undefined = input.reduce((sum, part) => sum + part.length, 0);
    for (const part of input) {
      for (let at = 0; at < part.length; at += PARCEL_BYTES) {
        await this.#ask({ size }, part.subarray(at, at + PARCEL_BYTES));
        size = undefined;
      }
    }
    const { succeeded, output } = await this.#ask({ size, name, args });
    if (!succeeded) throw engineRefusal(output);
    return output;
  }

  /** Frees its memory, with the witness in it. A call that is waiting fails. */
  async end(): Promise<void> {
    this.#fail("it was ended");
    if (this.#parcel?.byteLength) new Uint8Array(this.#parcel).fill(0);
    this.#ended ??= this.#port?.terminate();
    await this.#ended;
  }

  async #ask(request: Request, bytes: Uint8Array = new Uint8Array()): Promise<Reply> {
    if (this.#failure) throw this.#failure;
    const module = this.#port ? undefined : engineModule();
    const parcel = this.#parcel ?? new ArrayBuffer(PARCEL_BYTES);
    new Uint8Array(parcel).set(bytes);
    const reply = await new Promise<Reply>((resolve, reject) => {
      this.#pending = { resolve, reject };
      this.#port ??= startWorker(
        (answer) => this.#pending?.resolve(answer),
        (cause) => this.#fail(cause),
      );
      this.#port.postMessage({ ...request, module, length: bytes.length, parcel }, [parcel]);
    });
    this.#parcel = reply.parcel;
    return reply;
  }

  #fail(cause: string): void {
    // The engine has no other way to say that it could not allocate.
    const said = /unreachable/i.test(cause) ? `${cause}, as it does when it is out of memory` : cause;
    this.#failure ??= failure("prover_failed", `a thread of the WebAssembly prover stopped: ${said}`);
    this.#pending?.reject(this.#failure);
  }
}
