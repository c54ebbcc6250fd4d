// What Go's json.Marshal makes of gnark's keys and proofs, and what a witness's ToJSON writes.

import { COORDINATE_MODULUS, FIELD_ORDER, readInteger } from "../../crypto/field.ts";
import { failure, quote, within } from "../../errors.ts";
import { isRecord, MAX_JSON_DEPTH } from "../../parsing/json.ts";
import { checkInputLimit } from "../limits.ts";
import { commitmentRefusal } from "./gnark.ts";
import { keyFromJson, proofFromJson } from "./json-points.ts";
import { member } from "./members.ts";
import type { InputsReading, KeyReading, ProofReading } from "./reading.ts";

/** gnark prints the last elements of the field as negative numbers, down to this one. */
const LEAST_PRINTED = -65_535n;

export function fromSigned(integer: bigint, modulus: bigint): bigint {
  return integer < 0n && integer >= LEAST_PRINTED ? modulus + integer : integer;
}

/** Coordinates are printed so too. They lie at most three levels down, as in `Bs.X.A0`. */
function unsigned(json: unknown, depth = 3): unknown {
  if (typeof json === "number" && Number.isInteger(json) && json < 0)
    return fromSigned(BigInt(json), COORDINATE_MODULUS);
  if (depth === 0 || typeof json !== "object" || json === null) return json;
  if (Array.isArray(json)) return json.map((it) => unsigned(it, depth - 1));
  return Object.fromEntries(Object.entries(json).map(([name, it]) => [name, unsigned(it, depth - 1)]));
}

export function gnarkJsonKeys(json: unknown): KeyReading[] {
  if (member(member(json, "G1"), "K") === undefined) return [];
  const [g1, g2] = [unsigned(member(json, "G1")), unsigned(member(json, "G2"))];
  // 0.9 and 0.10 write a CommitmentKey whether or not anything is committed.
  const lists = [
    member(json, "PublicAndCommitmentCommitted"),
    member(json, "CommitmentKeys"),
    member(member(json, "CommitmentInfo"), "Committed"),
  ];
  if (lists.some(hasItems)) throw commitmentRefusal("key");
  const key = keyFromJson([
    ["G1.Alpha", member(g1, "Alpha")],
    ["G2.Beta", member(g2, "Beta")],
    ["G2.Gamma", member(g2, "Gamma")],
    ["G2.Delta", member(g2, "Delta")],
    ["G1.K", member(g1, "K")],
  ]);
  return [{ format: "gnark", key }];
}

export function gnarkJsonProofs(json: unknown): ProofReading[] {
  if (member(json, "Ar") === undefined || member(json, "Krs", "Bs") === undefined) return [];
  // 0.8 has room for one commitment, which is zero when unused.
  const single = member(member(json, "Commitment"), "X") ?? 0;
  if (hasItems(member(json, "Commitments")) || (single !== 0 && single !== "0")) throw commitmentRefusal("proof");
  return [{ format: "gnark", proof: proofFromJson(unsigned(json), "Ar", "Bs", "Krs") }];
}

/** The values of an object, nested or not, in the file's order: that of the circuit's fields. */
export function namedInputs(json: Record<string, unknown>): InputsReading {
  const values: bigint[] = [];
  const visit = (value: unknown, path: string, depth: number): void => {
    if (depth > MAX_JSON_DEPTH) throw failure("invalid_json", `JSON nested deeper than ${MAX_JSON_DEPTH} levels`);
    if (Array.isArray(value)) {
      for (const [i, item] of value.entries()) visit(item, `${path}[${i}]`, depth + 1);
    } else if (isRecord(value)) {
      const names = Object.keys(value);
      // JavaScript moves such names to the front, so the file's order is gone.
      const numeric = names.length > 1 ? names.find((name) => /^\d+$/.test(name)) : undefined;
      if (numeric) throw failure("invalid_request", `an input is named ${quote(numeric)}; give the inputs as a list`);
      for (const name of names) visit(value[name], path ? `${path}.${name}` : name, depth + 1);
    } else if (value !== null) {
      // A null is a secret value that a public witness leaves out.
      const integer = within(`input ${quote(path)}`, () => readInteger(value));
      checkInputLimit(values.push(fromSigned(integer, FIELD_ORDER)));
    }
  };
  visit(json, "", 0);
  return { format: "gnark", values };
}

function hasItems(list: unknown): boolean {
  return Array.isArray(list) && list.length > 0;
}
