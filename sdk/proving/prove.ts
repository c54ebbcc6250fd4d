import { failure, ProofrailError } from "../errors.ts";
import { keyInZkey } from "../groth16/formats/zkey.ts";
import { keyIdOf } from "../groth16/key.ts";
import { writeProof } from "../groth16/proof.ts";
import { Turns } from "../waiting/turns.ts";
import { readCircuitInput } from "./input.ts";
import { publicValues, readLayout } from "./layout.ts";
import type { CircuitFiles } from "./manifest.ts";
import { DOES_NOT_VERIFY, proveWitness } from "./prove-witness.ts";
import type { Watch } from "./prover.ts";
import { computeWitness } from "./witness.ts";

export interface ProofResult {
  /** snarkjs' `proof.json`. */
  proof: object;
  /** snarkjs' `public.json`, in the order of the manifest's `publicSignals`. */
  publicInputs: string[];
}

export type ProofStage = "witness" | "proof" | "check";

export interface ProveOptions extends Watch {
  /** Called as each stage begins. */
  onStage?(stage: ProofStage): void;
  /** Those that the proof must have. Files from another's relayer need them: they could hide a secret in one. */
  publicInputs?: string[];
}

/** One proof already uses every core, so proofs take turns. */
const turns = new Turns();

/**
 * Proves `input`, draws the proof's randomness again, and checks it before returning it. So no proving key can put a
 * secret into it.
 * @example await prove(circuit, input, { publicInputs, signal, onProgress: (done) => (bar.value = done) })
 */
export async function prove(circuit: CircuitFiles, input: unknown, options: ProveOptions = {}): Promise<ProofResult> {
  const { onStage, publicInputs, signal } = options;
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

  async function fromWitness(witness: Uint8Array): Promise<ProofResult> {
    const publicSignals = publicValues(readLayout(zkey, witness).values, key.ic.length - 1).map(String);
    if (publicInputs && publicInputs.join() !== publicSignals.join())
      throw failure("invalid_circuit", "the witness generator has changed a public input");
    const proof = await proveWitness(zkey, witness, options);
    return { proof: writeProof(proof), publicInputs: publicSignals };
  }

  return turns.take(async () => {
    onStage?.("witness");
    const witness = await computeWitness({ wasm, definitions: manifest.definitions }, signals);
    try {
      return await fromWitness(witness);
    } catch (error) {
      if (!(error instanceof ProofrailError) || error.code !== "invalid_circuit") throw error;
      throw mismatch(error.message + (error.message === DOES_NOT_VERIFY ? unproved : ""));
    } finally {
      witness.fill(0);
    }
  }, signal);
}

/**
 * Waits for the proofs already asked for. Then it ends snarkjs' threads, which keep Node alive, if a ceremony or
 * `PROOFRAIL_PROVER=snarkjs` started them. The other provers leave nothing running.
 */
export function releaseProver(): Promise<void> {
  const global = globalThis as { curve_bn128?: { terminate(): Promise<void> } | null };
  return turns.take(async () => global.curve_bn128?.terminate());
}
