import { readJsonFile } from "../../../host/files.ts";
import { ProofrailError, placed } from "../../../sdk/errors.ts";
import type { VerificationKey } from "../../../sdk/groth16/key.ts";
import { readProof } from "../../../sdk/groth16/proof.ts";
import { proofHolds, proveWitness } from "../../../sdk/proving/backend.ts";
import { readCircuitInput } from "../../../sdk/proving/input.ts";
import type { InputSignal } from "../../../sdk/proving/manifest.ts";
import { publicValues } from "../../../sdk/proving/prove.ts";
import { computeWitness } from "../../../sdk/proving/witness.ts";
import type { Generator } from "./generator.ts";

/** Distinct values show the most. A circuit that wants bits or equal values may still take ones or zeros. */
const MADE_UP: ((place: number) => number)[] = [(place) => place + 2, () => 1, () => 0];

/** A witness for made-up values, if the circuit takes any. */
export function madeUpWitness({ tryWitness }: Generator): Uint8Array | undefined {
  for (const valueAt of MADE_UP) {
    const witness = tryWitness(valueAt);
    if (witness) return witness;
  }
  return undefined;
}

export async function witnessFor(inputPath: string, wasm: Uint8Array, signals: InputSignal[]): Promise<Uint8Array> {
  const input = readJsonFile(inputPath, (json) => readCircuitInput(signals, json));
  return computeWitness({ wasm, definitions: {} }, input).catch((error) => {
    throw error instanceof ProofrailError ? placed(inputPath, error) : error;
  });
}

/** Whether the key makes a valid proof of the witness. Only this shows that the two files are of one circuit. */
export async function proves(zkey: Uint8Array, key: VerificationKey, witness: Uint8Array): Promise<boolean> {
  try {
    const proof = readProof(await proveWitness(zkey, witness));
    return await proofHolds(key, publicValues(witness, key.ic.length - 1), proof);
  } catch (error) {
    // An altered key gives a proof with a point off the curve.
    if (error instanceof ProofrailError) return false;
    throw error;
  } finally {
    witness.fill(0);
  }
}
