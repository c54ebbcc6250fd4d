import { type VerificationKey, writeKey } from "../groth16/key.ts";
import type { KeyPoints, Proof } from "../groth16/points.ts";
import { writeProof } from "../groth16/proof.ts";
import { proofDefect, verifyProof } from "../groth16/verify.ts";

/** snarkjs' `proof.json`, from a .zkey file and a .wtns file. Nothing, where this prover cannot make it. */
export type Backend = (zkey: Uint8Array, witness: Uint8Array) => Promise<object | undefined>;

/** A faster prover than snarkjs, if this process has one. `prove` verifies what it gives. */
export const backend: { preferred?: Backend } = {};

/** snarkjs keeps its pool of threads in a global, from its first proof on. */
export function snarkjsThreads(): { terminate(): Promise<void> } | null | undefined {
  return (globalThis as { curve_bn128?: { terminate(): Promise<void> } | null }).curve_bn128;
}

/** By the preferred prover, or else by snarkjs. The proof is not verified. */
export async function proveWitness(zkey: Uint8Array, witness: Uint8Array): Promise<object> {
  const proof = await backend.preferred?.(zkey, witness);
  return proof ?? (await (await import("snarkjs")).groth16.prove(zkey, witness)).proof;
}

/** snarkjs verifies faster, but starting its threads takes as long as ten of the SDK's own checks. */
export async function proofHolds(key: KeyPoints, publicSignals: string[], proof: Proof): Promise<boolean> {
  // The pairing throws for a point of the key that is outside its group.
  if (!snarkjsThreads()) return verifyProof(key as VerificationKey, proof, publicSignals.map(BigInt)).valid;
  // snarkjs does not look at B's subgroup, and a part of B outside it could carry a secret.
  if (proofDefect(proof)) return false;
  return (await import("snarkjs")).groth16.verify(writeKey(key), publicSignals, writeProof(proof));
}
