import { toWords } from "../crypto/bytes.ts";
import { choose } from "./formats/reading.ts";
import { recogniseInputs, recogniseProof } from "./formats/recognise.ts";
import { type Proof, writeG1, writeG2 } from "./points.ts";
import { checkInputs } from "./statement.ts";

/** Reads a proof as any tool wrote it. `readStatement` also gives the inputs that its file holds. */
export function readProof(value: unknown): Proof {
  return choose(recogniseProof(value)).proof;
}

/** Reads public inputs as any tool wrote them. `readStatement` can also tell the order of bare bytes. */
export function readPublicInputs(value: unknown): bigint[] {
  return checkInputs(choose(recogniseInputs(value)).values);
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
