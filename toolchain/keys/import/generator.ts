// What a witness generator tells of its circuit. It runs in WebAssembly's sandbox, with host functions that do nothing.
import { failure } from "../../../sdk/errors.ts";
import { GENERATOR_FUNCTIONS, type GeneratorExports, halves, runGenerator } from "../../../sdk/proving/generator.ts";
import { checkField } from "../../circuits/field.ts";

/** An entry of the generator's table of inputs: the hash of a name, a signal's number and a size. */
const ENTRY = 16;
const MIN_ENTRIES = 256;

export interface HashedInput {
  hash: bigint;
  /** The place of its first element among all inputs. */
  at: number;
  size: number;
}

export interface Generator {
  wires: number;
  outputs: number;
  /** In field elements. */
  inputSize: number;
  /** In order. A bus is there as a whole, and by its fields. */
  inputs: HashedInput[];
  /** The .wtns file for these values, or nothing if the circuit refuses them. */
  tryWitness(valueAt: (place: number) => number): Uint8Array | undefined;
}

export function readGenerator(wasm: Uint8Array): Generator {
  const module = compile(wasm);
  const exports = start(module);
  exports.getRawPrime();
  const words = Array.from({ length: exports.getFieldNumLen32() }, (_, i) => exports.readSharedRWMemory(i) >>> 0);
  checkField(words.reduceRight((order, word) => (order << 32n) + BigInt(word), 0n));

  const [wires, inputSize] = [exports.getWitnessSize(), exports.getInputSize()];
  const entries = readTable(exports, inputSize);
  // Signal 0 is the constant, and the outputs come before the inputs.
  const first = entries[0]?.at ?? wires;
  const inputs = entries.map((entry) => ({ ...entry, at: entry.at - first }));
  const whole: HashedInput[] = [];
  let covered = 0;
  for (const input of inputs) if (input.at === covered && whole.push(input)) covered += input.size;
  if (covered !== inputSize) throw failure("invalid_circuit", "its table of input signals cannot be read");
  return { wires, outputs: first - 1, inputSize, inputs, tryWitness: (valueAt) => run(start(module), whole, valueAt) };
}

function compile(wasm: Uint8Array): WebAssembly.Module {
  let module: WebAssembly.Module;
  try {
    module = new WebAssembly.Module(wasm as Uint8Array<ArrayBuffer>);
  } catch {
    throw failure("invalid_circuit", "is not valid WebAssembly, so it is cut short or altered; copy it again");
  }
  const names = new Set(WebAssembly.Module.exports(module).map(({ name }) => name));
  if (names.has("memory") && GENERATOR_FUNCTIONS.every((name) => names.has(name))) return module;
  let cause = "is WebAssembly, but not a witness generator of circom's";
  if (names.has("getSignalOffset32")) cause = "is a witness generator of Circom 1; only Circom 2 is supported";
  if (names.has("setInputSignal"))
    cause = "is from an early circom 2.0, which does not list its inputs; compile the circuit with a later circom";
  throw failure("invalid_circuit", cause);
}

function start(module: WebAssembly.Module): GeneratorExports {
  const ignore = (): void => {};
  const exceptionHandler = (): never => {
    throw new Error("refused");
  };
  const runtime = {
    exceptionHandler,
    printErrorMessage: ignore,
    writeBufferMessage: ignore,
    showSharedRWMemory: ignore,
  };
  try {
    return new WebAssembly.Instance(module, { runtime }).exports as unknown as GeneratorExports;
  } catch (error) {
    throw failure("invalid_circuit", `the witness generator does not start: ${(error as Error).message}`);
  }
}

/** The table follows the shared memory, at a distance that circom does not promise. So the generator confirms each entry. */
function readTable(exports: GeneratorExports, inputSize: number): HashedInput[] {
  const memory = new DataView(exports.memory.buffer);
  const from = exports.getSharedRWMemoryStart();
  const to = Math.min(memory.byteLength, from + ENTRY * (2 * MIN_ENTRIES + 16 * inputSize));
  const entries = new Map<bigint, HashedInput>();
  for (let place = from; place + ENTRY <= to; place += 4) {
    const [hash, size] = [memory.getBigUint64(place, true), memory.getUint32(place + 12, true)];
    if (size === 0 || size > inputSize || hash === 0n || entries.has(hash)) continue;
    if (exports.getInputSignalSize(...halves(hash)) === size)
      entries.set(hash, { hash, at: memory.getUint32(place + 8, true), size });
  }
  return [...entries.values()].sort((a, b) => a.at - b.at || b.size - a.size);
}

function run(
  exports: GeneratorExports,
  inputs: HashedInput[],
  valueAt: (place: number) => number,
): Uint8Array | undefined {
  const valuesOf = ({ at, size }: HashedInput): bigint[] =>
    Array.from({ length: size }, (_, i) => BigInt(valueAt(at + i)));
  try {
    return runGenerator(
      exports,
      inputs.map((input) => [input.hash, valuesOf(input)]),
    );
  } catch {
    return undefined;
  }
}
