import type { Proof } from "../groth16/points.ts";

export type ProverName = "native" | "wasm" | "snarkjs";

export interface Watch {
  /** Gets the part of the proof that is done, from 0 to 1. */
  onProgress?(done: number): void;
  /** Cancels the proof, which then fails with the signal's reason. */
  signal?: AbortSignal;
}

export interface Prover {
  name: ProverName;
  /** From a .zkey and a .wtns file. Only `proveWitness` calls it: the proof may be unblinded, and is unchecked. */
  prove(zkey: Uint8Array, witness: Uint8Array, watch: Watch): Promise<Proof>;
}

/** In Node, host/provers/choice.ts puts the user's choice here. Without one, the WebAssembly prover is used. */
export const backend: { choose?(): Promise<Prover> } = {};
