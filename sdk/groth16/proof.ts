import { toWords } from "../bytes.ts";
import { failure, within } from "../errors.ts";
import { readFieldElement } from "../field.ts";
import { isRecord } from "../json.ts";
import { MAX_KEY_INPUTS } from "./key.ts";
import { type G1, type G2, readG1, readG2, writeG1, writeG2 } from "./points.ts";
import { checkScheme } from "./scheme.ts";

/** Well formed, and nothing more: its points may still be off the curve. */
export interface Proof {
  readonly a: G1;
  readonly b: G2;
  readonly c: G1;
}

/** Reads snarkjs' `proof.json`. */
export function readProof(json: unknown): Proof {
  if (isRecord(json)) checkScheme(json);
  if (!isRecord(json) || json.pi_a === undefined) {
    const found = isRecord(json) && "IC" in json ? "this is a verification key" : 'it has no "pi_a"';
    throw failure("malformed_proof", `expected a snarkjs Groth16 proof, but ${found}`);
  }
  return {
    a: readG1(json.pi_a, "pi_a", "malformed_proof"),
    b: readG2(json.pi_b, "pi_b", "malformed_proof"),
    c: readG1(json.pi_c, "pi_c", "malformed_proof"),
  };
}

/** Reads snarkjs' `public.json`. */
export function readPublicInputs(json: unknown): bigint[] {
  if (!Array.isArray(json)) throw failure("invalid_request", "expected a list of public inputs");
  if (json.length > MAX_KEY_INPUTS) {
    throw failure("too_many_inputs", `there are ${json.length} public inputs; the limit is ${MAX_KEY_INPUTS}`);
  }
  return json.map((value, i) => within(`input ${i}`, () => readFieldElement(value)));
}

/** The eight words that both chains take, in the order of `verifyProof`'s arguments. A is not negated. */
export function proofWords({ a, b, c }: Proof): bigint[] {
  return [...a, ...b, ...c];
}

/** The 256 bytes that the generated Rust module takes. */
export function encodeProof(proof: Proof): Uint8Array {
  return toWords(proofWords(proof));
}

/** As snarkjs writes one. */
export function writeProof({ a, b, c }: Proof): object {
  return { pi_a: writeG1(a), pi_b: writeG2(b), pi_c: writeG1(c), protocol: "groth16", curve: "bn128" };
}
