import { concatBytes, randomBytes } from "@noble/hashes/utils.js";
import { toWords } from "../crypto/bytes.ts";
import { callEngine } from "../engine/engine.ts";
import { failure } from "../errors.ts";
import { keyInZkey } from "../groth16/formats/zkey.ts";
import { decodeProof, isInfinity, type Proof } from "../groth16/points.ts";
import { encodeProof } from "../groth16/proof.ts";
import { equationHolds } from "../groth16/verify.ts";
import { publicValues, readLayout } from "./layout.ts";
import { backend, type Prover, type Watch } from "./prover.ts";
import { wasmProver } from "./wasm-prover.ts";

export interface ProofWatch extends Watch {
  onStage?(stage: "proof" | "check"): void;
}

/** The native prover says the same. */
export const DOES_NOT_VERIFY = "the proof does not verify";
const ENTROPY_BYTES = 128;

/**
 * A valid proof of the witness, from a .zkey and a .wtns file. Whichever prover made it, its randomness is drawn
 * again here, from the verification key alone. So no proving key can put a secret into it.
 */
export async function proveWitness(
  zkey: Uint8Array,
  witness: Uint8Array,
  watch: ProofWatch = {},
  chosen?: Prover,
): Promise<Proof> {
  const { signal } = watch;
  const { values } = readLayout(zkey, witness);
  const prover = chosen ?? (await backend.choose?.()) ?? wasmProver;
  watch.onStage?.("proof");
  signal?.throwIfAborted();
  const made = await prover.prove(zkey, witness, watch).finally(() => signal?.throwIfAborted());
  watch.onStage?.("check");
  const key = keyInZkey(zkey);
  const blinding = concatBytes(encodeProof(made), toWords(key.delta), randomBytes(ENTROPY_BYTES));
  const proof = decodeProof(callEngine("blind", [], blinding));
  if (isInfinity(proof.a) || !equationHolds(key, proof, publicValues(values, key.ic.length - 1)))
    throw failure("invalid_circuit", DOES_NOT_VERIFY);
  return proof;
}
