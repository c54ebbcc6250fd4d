// Offers a source to every reader, and keeps the readings that its points support best.
import { within } from "../../errors.ts";
import { isRecord } from "../../parsing/json.ts";
import { curveG2, type G1, type G2, isInfinity, isOnCurve, swapHalves } from "../points.ts";
import { checkScheme } from "../scheme.ts";
import { arkworksKeys, arkworksProofs } from "./arkworks.ts";
import { abiProofs, calldataProofs } from "./calldata.ts";
import { checkNotForeignBytes, checkNotForeignJson, checkNotForeignProof, checkNotPlonk } from "./foreign.ts";
import { gnarkKeys, gnarkProofs } from "./gnark.ts";
import { gnarkJsonKeys, gnarkJsonProofs } from "./gnark-json.ts";
import { INPUTS_NAMES, inputsIn } from "./inputs.ts";
import { member } from "./members.ts";
import { namedKeys, namedProofs } from "./named-points.ts";
import type { InputsReading, KeyReading, ProofReading } from "./reading.ts";
import { risc0Proofs } from "./risc0.ts";
import { semaphoreProofs } from "./semaphore.ts";
import { snarkjsKeys, snarkjsProofs, zkeyKeys } from "./snarkjs.ts";
import { listedBytes, openSource, type Source } from "./source.ts";
import { sp1BinaryProofs, sp1Proofs } from "./sp1.ts";
import { zkverifyKeys, zkverifyProofs } from "./zkverify.ts";

const KEY_NAMES = ["verifyingKey", "verificationKey", "vk", "vkey", "key", "formattedVk", "proofData"];
const PROOF_NAMES = ["proof", "receipt", "calldata", "formattedProof", "proofData"];

/** How deep a key or a proof is looked for in files that hold more. */
const MAX_WRAPPERS = 3;

/** A good B, or a good A and C. One compressed G1 point decodes from a fifth of all random bytes. */
const LEAST_SUPPORT = 2;

/** The shortest proof. A shorter list of small numbers is not taken for bytes. */
const LEAST_BYTES = 128;

export function keysIn(source: Source, depth = 0, isLabelled = false): KeyReading[] {
  const { bytes, json } = withListedBytes(source);
  if (bytes) {
    const found = firstOf([zkeyKeys, arkworksKeys, gnarkKeys], bytes);
    if (found.length === 0) checkNotForeignBytes(bytes);
    return found;
  }
  const labelled = checkLabels(json) || isLabelled;
  const found = firstOf([snarkjsKeys, gnarkJsonKeys, zkverifyKeys, (it) => namedKeys(it, labelled)], json);
  if (found.length > 0) return best(found, ({ key }) => [key.beta, key.gamma, key.delta].filter(isOnCurve).length);
  const inner = depth < MAX_WRAPPERS ? member(json, ...KEY_NAMES) : undefined;
  return inner === undefined ? [] : keysIn(openSource(inner), depth + 1, labelled);
}

export function proofsIn(source: Source, depth = 0, isLabelled = false): ProofReading[] {
  const { bytes, json } = withListedBytes(source);
  if (bytes) return binaryProofs(bytes);
  const labelled = checkLabels(json) || isLabelled;
  const wrapped = firstOf([sp1Proofs, risc0Proofs], json);
  if (wrapped.length > 0) return wrapped;
  const inside = (): ProofReading[] => {
    const inner = depth < MAX_WRAPPERS ? member(json, ...PROOF_NAMES) : undefined;
    return inner === undefined ? [] : proofsIn(openSource(inner), depth + 1, labelled);
  };
  const readers = [snarkjsProofs, gnarkJsonProofs, calldataProofs, semaphoreProofs, zkverifyProofs];
  const direct = supported(firstOf([...readers, (it) => namedProofs(it, labelled)], json));
  const found = direct.length > 0 ? direct : inside();
  const beside = member(json, ...INPUTS_NAMES);
  if (beside === undefined || found.every((it) => it.carried ?? it.partial)) return found;
  const carried = found.length > 0 ? within("its public inputs", () => inputsIn(openSource(beside))) : [];
  return found.map((it) => (carried.length > 0 ? { ...it, carried: inOrderOf(it, carried) } : it));
}

/** In a proof's own file, words in 0x-hex are little-endian if the proof is zkVerify's, and otherwise never. */
function inOrderOf({ format }: ProofReading, inputs: InputsReading[]): InputsReading[] {
  const fitting = inputs.filter((it) => (it.format === "zkverify") === (format === "zkverify"));
  return fitting.length > 0 ? fitting : inputs;
}

function binaryProofs(bytes: Uint8Array): ProofReading[] {
  const all = supported([gnarkProofs, arkworksProofs, sp1BinaryProofs, abiProofs].flatMap((read) => read(bytes)));
  // gnark's raw proof is the EVM's eight words.
  const found = all.some(({ format }) => format === "gnark") ? all.filter(({ format }) => format !== "calldata") : all;
  if (found.length === 0) {
    checkNotForeignBytes(bytes);
    checkNotForeignProof(bytes);
  }
  // A run of G1 points passes for a good A and C around a bad B.
  if (found.some(({ proof }) => !isOnCurve(proof.b))) checkNotPlonk(bytes);
  return found;
}

/** Refuses other systems and curves. Tells whether the file has ZoKrates' label, which fixes the order of halves. */
function checkLabels(json: unknown): boolean {
  if (isRecord(json)) checkScheme(json);
  checkNotForeignJson(json);
  return member(json, "scheme") === "g16";
}

function supported(readings: ProofReading[]): ProofReading[] {
  if (readings.length === 1 && !readings[0]?.isGuess) return readings;
  const support = ({ proof: { a, b, c }, isGuess }: ProofReading): number => {
    // Not by `pointDefect`, so that reading a proof needs no WebAssembly.
    const isGood = (point: G1 | G2): boolean =>
      !isInfinity(point) && isOnCurve(point) && (point.length === 2 || curveG2(point).isTorsionFree());
    // Swapped halves are a fault to report, and still show whose format this is.
    const total = Number(isGood(a)) + Number(isGood(c)) + (isGood(b) ? 2 : Number(isGood(swapHalves(b))));
    return isGuess && total < LEAST_SUPPORT ? -1 : total;
  };
  return best(readings, support);
}

/** Those with the highest score, unless it is negative. */
function best<T>(readings: T[], score: (reading: T) => number): T[] {
  const scores = readings.map(score);
  return readings.filter((_, i) => scores[i] === Math.max(0, ...scores));
}

function firstOf<In, Out>(readers: ((input: In) => Out[])[], input: In): Out[] {
  for (const read of readers) {
    const found = read(input);
    if (found.length > 0) return found;
  }
  return [];
}

function withListedBytes(source: Source): Source {
  const bytes = listedBytes(source.json);
  return bytes && bytes.length >= LEAST_BYTES ? { bytes } : source;
}
