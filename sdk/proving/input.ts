import { FIELD_ORDER, readInteger } from "../crypto/field.ts";
import { failure, quote } from "../errors.ts";
import { isRecord } from "../parsing/json.ts";
import type { InputSignal } from "./manifest.ts";
import { hashedName, signalHash } from "./signal-hash.ts";

/** Checks an input against a circuit's signals. Any value may be a secret, so no error quotes one. */
export function readCircuitInput(signals: readonly InputSignal[], input: unknown): Map<string, bigint[]> {
  if (!isRecord(input)) throw refusal("expected an object with a value for each input signal");
  if (signals.some(({ at }) => at !== undefined)) return readByHash(signals, input);
  const byName = new Map(signals.map((signal) => [signal.name, signal]));
  const values = new Map<string, bigint[]>();
  const unknown: string[] = [];

  const take = (name: string, value: unknown): void => {
    const signal = byName.get(name);
    if (signal) {
      if (values.has(name)) throw refusal(`${name}: is given twice`);
      values.set(name, readSignal(signal, value));
      return;
    }
    const fields = signals.filter((field) => field.name.startsWith(`${name}.`) || field.name.startsWith(`${name}[`));
    const leaves = flatten(value);
    if (fields.length === 0) {
      // The compiler lists no signal for an array of length zero.
      if (leaves.length > 0) unknown.push(name);
    } else if (isRecord(value)) {
      for (const [key, item] of Object.entries(value)) take(`${name}.${key}`, item);
    } else if (Array.isArray(value) && leaves.some(isRecord)) {
      for (const [index, item] of value.entries()) take(`${name}[${index}]`, item);
    } else {
      // snarkjs takes a bus as one list of all its fields.
      const size = fields.reduce((sum, field) => sum + field.size, 0);
      checkSize(name, size, leaves.length);
      for (const field of fields) take(field.name, leaves.splice(0, field.size));
    }
  };
  for (const [name, value] of Object.entries(input)) if (value !== undefined) take(name, value);

  const missing = [...byName.keys()].filter((name) => !values.has(name));
  const faults = [listed("missing", missing), listed("unknown", unknown.map(quote))].filter(Boolean);
  if (faults.length > 0) throw refusal(faults.join("; "));
  return values;
}

/** For a circuit that came without its names. One that is given can be looked up, and one that is missing only counted. */
function readByHash(signals: readonly InputSignal[], input: Record<string, unknown>): Map<string, bigint[]> {
  const byHash = new Map(signals.map((signal) => [signal.name, signal]));
  const values = new Map<string, bigint[]>();
  const filled = new Set<number>();
  const unknown: string[] = [];

  const take = (name: string, value: unknown): void => {
    const signal = byHash.get(hashedName(signalHash(name)));
    const leaves = flatten(value);
    // A bus has a signal for each of its fields.
    if (isRecord(value)) for (const [key, item] of Object.entries(value)) take(`${name}.${key}`, item);
    else if (Array.isArray(value) && leaves.some(isRecord))
      for (const [index, item] of value.entries()) take(`${name}[${index}]`, item);
    else if (signal) {
      const { at = 0, size } = signal;
      values.set(name, readSignal({ name, size, dimensions: size > 1 ? [size] : [] }, value));
      for (let place = at; place < at + size; place++) {
        if (filled.has(place)) throw refusal(`${name}: is given twice`);
        filled.add(place);
      }
    } else if (leaves.length > 0) unknown.push(name);
  };
  for (const [name, value] of Object.entries(input)) if (value !== undefined) take(name, value);

  const sizes: number[] = [];
  // The smallest first, so that a bus is not counted beside its fields.
  for (const { at = 0, size } of signals.toSorted((a, b) => a.size - b.size)) {
    if (filled.has(at)) continue;
    sizes.push(size);
    filled.add(at);
  }
  const missing = sizes.map((size) => `of ${size} value${size === 1 ? "" : "s"}`);
  const hint = missing.length > 0 ? "the circuit's source has the names, which its .wasm file does not keep" : "";
  const faults = [listed("unknown", unknown.map(quote)), listed("missing", missing), hint].filter(Boolean);
  if (faults.length > 0) throw refusal(faults.join("; "));
  return values;
}

function readSignal({ name, size, dimensions }: InputSignal, value: unknown): bigint[] {
  const leaves = flatten(value);
  checkSize(name, size, leaves.length);
  // A transposed matrix has the right count, and would prove something else.
  if (dimensions.length > 1 && Array.isArray(value) && value.some(Array.isArray) && !hasShape(value, dimensions)) {
    throw refusal(`${name}: expected lists nested as [${dimensions.join("][")}], or one flat list`);
  }
  return leaves.map((leaf, index) => readValue(leaf, () => name + subscripts(index, dimensions)));
}

function readValue(value: unknown, place: () => string): bigint {
  let integer: bigint;
  try {
    integer = readInteger(typeof value === "boolean" ? Number(value) : value);
  } catch {
    const rounded = typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER;
    const cause = rounded ? "has lost precision; write it as a string" : "is not an integer in decimal or 0x-hex";
    throw failure("invalid_number", `${place()}: ${cause}`);
  }
  if (integer >= FIELD_ORDER) throw failure("input_out_of_field", `${place()}: is at or above the field order`);
  // circom compares the upper half of the field as negative numbers. One further down would turn positive.
  if (integer < -(FIELD_ORDER / 2n)) {
    throw failure("input_out_of_field", `${place()}: is negative by more than half the field order`);
  }
  return integer < 0n ? integer + FIELD_ORDER : integer;
}

function flatten(value: unknown): unknown[] {
  return [value].flat(64);
}

function hasShape(value: unknown, [length, ...inner]: readonly number[]): boolean {
  if (length === undefined) return true;
  return Array.isArray(value) && value.length === length && value.every((item) => hasShape(item, inner));
}

function subscripts(index: number, dimensions: readonly number[]): string {
  const last = dimensions.at(-1);
  return last === undefined ? "" : `${subscripts(Math.floor(index / last), dimensions.slice(0, -1))}[${index % last}]`;
}

function checkSize(name: string, size: number, given: number): void {
  if (given !== size) throw refusal(`${name}: takes ${size} value${size === 1 ? "" : "s"}, not ${given}`);
}

function listed(fault: string, names: readonly string[]): string {
  if (names.length === 0) return "";
  const rest = names.length > 8 ? ` and ${names.length - 8} more` : "";
  return `${fault} input signal${names.length === 1 ? "" : "s"} ${names.slice(0, 8).join(", ")}${rest}`;
}

function refusal(message: string): Error {
  return failure("invalid_circuit_input", message);
}
