import { readJsonFile } from "../../../host/files.ts";
import { ProofrailError, placed } from "../../../sdk/errors.ts";
import { readCircuitInput } from "../../../sdk/proving/input.ts";
import type { InputSignal } from "../../../sdk/proving/manifest.ts";
import { type ProofWatch, proveWitness } from "../../../sdk/proving/prove-witness.ts";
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
export async function proves(zkey: Uint8Array, witness: Uint8Array, watch?: ProofWatch): Promise<boolean> {
  try {
    await proveWitness(zkey, witness, watch);
    return true;
  } catch (error) {
    if (error instanceof ProofrailError && error.code === "invalid_circuit") return false;
    throw error;
  } finally {
    witness.fill(0);
  }
}
