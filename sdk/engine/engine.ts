// prover/, built as WebAssembly. prover/src/wasm.rs says what each function takes and gives.
/*! The WebAssembly has code of arkworks, of Rust's standard library and of crates that they use, each under the MIT
 * licence. Copyright the arkworks contributors, and the Rust Project Developers. */
import { fromBase64 } from "@exodus/bytes/base64.js";
import { failure, type ProofrailError } from "../errors.ts";
import binary from "./binary.json" with { type: "json" };

/** Those that need no more than the calling thread. */
export type QuickFunction = "layout" | "assemble" | "blind" | "holds" | "is_in_subgroup" | "poseidon";

type Exports = Record<QuickFunction | "input" | "output" | "output_length", (...args: number[]) => number> & {
  memory: WebAssembly.Memory;
};

let module: WebAssembly.Module | undefined;
let instance: Exports | undefined;
/** What `layout` reads, while it runs. */
let files: readonly Uint8Array[] = [];

/** Compiled at its first use. */
export function engineModule(): WebAssembly.Module {
  try {
    module ??= new WebAssembly.Module(fromBase64(binary.base64) as Uint8Array<ArrayBuffer>);
    return module;
  } catch (error) {
    const mend = "a page's Content-Security-Policy needs 'wasm-unsafe-eval' in script-src";
    throw failure("prover_failed", `WebAssembly cannot run here (${(error as Error).message}); ${mend}`);
  }
}

/** The engine refuses only what a proving key or a witness has put before it. */
export function engineRefusal(text: Uint8Array): ProofrailError {
  return failure("invalid_circuit", new TextDecoder().decode(text));
}

export function callEngine(
  name: QuickFunction,
  args: readonly number[],
  input: Uint8Array,
  reading: readonly Uint8Array[] = [],
): Uint8Array {
  const engine = instance ?? start();
  // A call that traps leaves the instance in no known state, so it is kept only once the call returns.
  [instance, files] = [undefined, reading];
  const at = engine.input(input.length);
  bytesOf(engine, at, input.length).set(input);
  const succeeded = engine[name](...args);
  const output = bytesOf(engine, engine.output(), engine.output_length()).slice();
  [instance, files] = [engine, []];
  if (!succeeded) throw engineRefusal(output);
  return output;
}

function start(): Exports {
  // WebAssembly passes its numbers as signed.
  const read = (file: number, at: number, into: number, length: number): void =>
    bytesOf(engine, into, length).set((files[file] as Uint8Array).subarray(at >>> 0, (at >>> 0) + length));
  const engine = new WebAssembly.Instance(engineModule(), { host: { read } }).exports as unknown as Exports;
  return engine;
}

function bytesOf({ memory }: Exports, at: number, length: number): Uint8Array {
  return new Uint8Array(memory.buffer, at >>> 0, length);
}
