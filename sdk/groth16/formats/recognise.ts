// What a value is, given what it should be. One that is something else is named, so that swapped arguments show.
import { type CommonErrorCode, failure, ProofrailError, quote } from "../../errors.ts";
import { isRecord } from "../../parsing/json.ts";
import { inputsIn } from "./inputs.ts";
import { checkNotOtherJson } from "./other-files.ts";
import type { InputsReading, KeyReading, ProofReading } from "./reading.ts";
import { keysIn, proofsIn } from "./readings.ts";
import { openSource, type Source } from "./source.ts";

const ORDER = "the order is key, proof, public inputs";
const MAX_KEYS_NAMED = 4;

/** Each of these three gives at least one reading, or throws. */
export function recogniseKey(value: unknown): KeyReading[] {
  const source = openSource(value);
  const found = keysIn(source);
  if (found.length > 0) return found;
  checkNotSeveralKeys(source);
  throw mismatch("invalid_key", "a verification key", source);
}

export function recogniseProof(value: unknown): ProofReading[] {
  const source = openSource(value);
  // A key can have the size of another curve's proof.
  const found = source.bytes && attempt(keysIn, source).length > 0 ? [] : proofsIn(source);
  if (found.length > 0) return found;
  throw mismatch("malformed_proof", "a proof", source);
}

export function recogniseInputs(value: unknown): InputsReading[] {
  const source = openSource(value);
  checkNotOtherJson(source.json);
  // A list of numbers is taken at its word: a circuit's inputs may well be the points of another proof.
  if (Array.isArray(source.json) && !source.json.some(Array.isArray)) return inputsIn(source);
  const [proof] = attempt(proofsIn, source).filter((it) => !source.bytes || !it.isGuess || !it.carried);
  if (proof?.carried) return proof.carried;
  const found = proof || attempt(keysIn, source).length > 0 ? [] : inputsIn(source);
  if (found.length > 0) return found;
  throw mismatch("invalid_request", "a list of public inputs", source);
}

function checkNotSeveralKeys({ json }: Source): void {
  const entries = typeof json === "object" && json !== null ? Object.entries(json).slice(0, MAX_KEYS_NAMED) : [];
  const names = entries.filter(([, it]) => isRecord(it) && attempt(keysIn, { json: it }).length > 0);
  if (names.length < 2) return;
  const places = names.map(([name]) => quote(name)).join(", ");
  throw failure("invalid_key", `this file holds several keys, under ${places}; save the one that you need by itself`);
}

function mismatch(code: CommonErrorCode, expected: string, source: Source): ProofrailError {
  checkNotOtherJson(source.json);
  const other = kindOf(source);
  if (other) return failure(code, `expected ${expected}, but this is ${other}; ${ORDER}`);
  const { bytes, json } = source;
  if (!bytes) {
    const names = isRecord(json) ? Object.keys(json).slice(0, 4) : [];
    const members =
      names.length > 0 ? `, with ${names.map((name) => JSON.stringify(name.slice(0, 24))).join(", ")},` : "";
    return failure(code, `expected ${expected}, but this JSON${members} is in no known format`);
  }
  const cause =
    bytes[0] === 0xff && bytes[1] === 0xfe
      ? "they begin like UTF-16: PowerShell's > damages binary output"
      : "the file may be cut short or damaged";
  return failure(code, `expected ${expected}, but these ${bytes.length} bytes are in no known format; ${cause}`);
}

function kindOf(source: Source): string | undefined {
  if (attempt(keysIn, source).length > 0) return "a verification key";
  if (attempt(proofsIn, source).length > 0) return "a proof";
  // Any 32 bytes, and any object of numbers, would pass for inputs. A damaged key or proof should not.
  const { bytes, json } = source;
  const members = isRecord(json) ? Object.values(json) : [];
  const isFlat = members.length > 0 && members.every((item) => typeof item !== "object");
  const isPlausible = bytes ? bytes.length % 32 !== 0 : Array.isArray(json) || isFlat;
  return isPlausible && attempt(inputsIn, source).length > 0 ? "a list of public inputs" : undefined;
}

function attempt<T>(read: (source: Source) => T[], source: Source): T[] {
  try {
    return read(source);
  } catch (error) {
    if (error instanceof ProofrailError) return [];
    throw error;
  }
}
