import { bytesToNumberLE } from "@noble/curves/utils.js";
import { failure } from "../errors.ts";
import { readSections } from "../groth16/formats/sections.ts";
import { keyInZkey } from "../groth16/formats/zkey.ts";
import { keyIdOf } from "../groth16/key.ts";
import { isInfinity } from "../groth16/points.ts";
import { readProof, writeProof } from "../groth16/proof.ts";
import { rerandomise } from "../groth16/rerandomise.ts";
import { Turns } from "../waiting/turns.ts";
import { proofHolds, proveWitness, snarkjsThreads } from "./backend.ts";
import { readCircuitInput } from "./input.ts";
import type { CircuitFiles } from "./manifest.ts";
import { computeWitness } from "./witness.ts";

export interface ProofResult {
  /** snarkjs' `proof.json`. */
  proof: object;
  /** snarkjs' `public.json`, in the order of the manifest's `publicSignals`. */
  publicInputs: string[];
}

export type ProofStage = "witness" | "proof" | "check";

export interface ProveOptions {
  /** Called as each stage begins. */
  onStage?(stage: ProofStage): void;
  /** Those that the proof must have. Files from another's relayer need them: they could hide a secret in one. */
  publicInputs?: string[];
}

/**
 * snarkjs keeps one pool of threads in a global. Two first proofs at once would each start a pool and lose one,
 * and ending the pool under a proof would hang it. One proof already uses every core, so they take turns.
 */
const turns = new Turns();

/**
 * Proves `input`, draws the proof's randomness again, and checks it before returning it. So no proving key can put a
 * secret into it. In Node, call `releaseProver` when done.
 */
export async function prove(
  circuit: CircuitFiles,
  input: unknown,
  { onStage, publicInputs }: ProveOptions = {},
): Promise<ProofResult> {
  const { manifest, wasm, zkey, untrustedSource } = circuit;
  if (untrustedSource && !publicInputs)
    throw failure(
      "needs_public_inputs",
      `the files from ${untrustedSource} could put a secret among the public inputs, so name those: prove(circuit, input, { publicInputs })`,
    );
  const signals = readCircuitInput(manifest.inputs, input);
  const mismatch = (cause: string): Error =>
    failure("invalid_circuit", `the files of ${manifest.name} are damaged or from different setups: ${cause}`);
  // Nothing but a proof shows that an imported witness generator is the key's.
  const unproved = manifest.origin
    ? "; the imported .wasm and .zkey files must come from one compilation, so import them again with the right pair"
    : "";
  const key = keyInZkey(zkey);
  if (keyIdOf(key) !== manifest.keyId) throw mismatch("the proving key is not the one that the manifest names");

  return turns.take(async () => {
    onStage?.("witness");
    const witness = await computeWitness({ wasm, definitions: manifest.definitions }, signals);
    onStage?.("proof");
    const publicSignals = publicValues(witness, key.ic.length - 1);
    if (publicInputs && publicInputs.join() !== publicSignals.join())
      throw mismatch("the witness generator has changed a public input");
    const blameFiles = (error: Error): Promise<never> => Promise.reject(mismatch(error.message));
    const proof = await proveWitness(zkey, witness)
      .then((made) => rerandomise(readProof(made), key.delta))
      .catch(blameFiles)
      .finally(() => witness.fill(0));
    onStage?.("check");
    if (isInfinity(proof.a) || !(await proofHolds(key, publicSignals, proof).catch(blameFiles)))
      throw mismatch(`the proof does not verify${unproved}`);
    return { proof: writeProof(proof), publicInputs: publicSignals };
  });
}

/** A .wtns file's second section has every wire: the constant one, and then the public ones. */
export function publicValues(witness: Uint8Array, count: number): string[] {
  const wires = readSections(witness, "wtns").get(2) ?? new Uint8Array();
  return Array.from({ length: count }, (_, i) => `${bytesToNumberLE(wires.subarray(32 * (i + 1), 32 * (i + 2)))}`);
}

/** Ends snarkjs' threads, which keep Node alive, after the proofs already asked for. A later proof starts them again. */
export function releaseProver(): Promise<void> {
  return turns.take(async () => snarkjsThreads()?.terminate());
}
