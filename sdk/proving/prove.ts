import { failure } from "../errors.ts";
import { keyIdOf, writeKey } from "../groth16/key.ts";
import { readCircuitInput } from "./input.ts";
import type { CircuitFiles } from "./manifest.ts";
import { computeWitness } from "./witness.ts";
import { keyInZkey } from "./zkey.ts";

export interface ProofResult {
  /** snarkjs' `proof.json`. */
  proof: object;
  /** snarkjs' `public.json`, in the order of the manifest's `publicSignals`. */
  publicInputs: string[];
}

let lastTurn: Promise<unknown> = Promise.resolve();

/**
 * snarkjs keeps one pool of threads in a global. Two first proofs at once would each start a pool and lose one,
 * and ending the pool under a proof would hang it. One proof already uses every core, so they take turns.
 */
function inTurn<T>(work: () => Promise<T>): Promise<T> {
  const result = lastTurn.then(work);
  lastTurn = result.catch(() => undefined);
  return result;
}

/** Proves `input`, and checks the proof before returning it. In Node, call `releaseProver` when done. */
export async function prove(circuit: CircuitFiles, input: unknown): Promise<ProofResult> {
  const { manifest, wasm, zkey } = circuit;
  const signals = readCircuitInput(manifest.inputs, input);
  const mismatch = (cause: string): Error =>
    failure("invalid_circuit", `the files of ${manifest.name} are damaged or from different setups: ${cause}`);
  const key = keyInZkey(zkey);
  if (keyIdOf(key) !== manifest.keyId) throw mismatch("the proving key is not the one that the manifest names");

  return inTurn(async () => {
    const witness = await computeWitness({ wasm, definitions: manifest.definitions }, signals);
    const { groth16 } = await import("snarkjs");
    const { proof, publicSignals } = await groth16
      .prove(zkey, witness)
      .catch((error: Error) => Promise.reject(mismatch(error.message)))
      .finally(() => witness.fill(0));
    if (!(await groth16.verify(writeKey(key), publicSignals, proof))) throw mismatch("the proof does not verify");
    return { proof, publicInputs: publicSignals };
  });
}

/** Ends snarkjs' threads, which keep Node alive, after the proofs already asked for. A later proof starts them again. */
export function releaseProver(): Promise<void> {
  const shared = globalThis as { curve_bn128?: { terminate(): Promise<void> } | null };
  return inTurn(async () => shared.curve_bn128?.terminate());
}
