import { failure } from "../../sdk/errors.ts";
import type { Proof } from "../../sdk/groth16/points.ts";
import { readProof } from "../../sdk/groth16/proof.ts";
import type { Prover } from "../../sdk/proving/prover.ts";

/** In a variable, so that a bundler neither needs the package nor takes in its code, which is under the GPL. */
const PACKAGE = ["snarkjs"].join();

async function load(): Promise<typeof import("snarkjs")> {
  return import(/* webpackIgnore: true */ /* @vite-ignore */ PACKAGE).catch((error) => {
    if (error.code !== "ERR_MODULE_NOT_FOUND") throw error;
    throw failure(
      "missing_package",
      "PROOFRAIL_PROVER: snarkjs is not installed: run `npm install --include=optional`",
    );
  });
}

/** It reports no progress. Its threads outlive the proof, until `releaseProver`. */
export const snarkjsProver: Prover = {
  name: "snarkjs",
  async prove(zkey, witness, { signal }) {
    const { curves, groth16 } = await load();
    const threads = await curves.getCurveFromName("bn128");
    signal?.throwIfAborted();
    let cancel = (): void => {};
    return new Promise<Proof>((resolve, reject) => {
      cancel = () => void threads.terminate().finally(() => reject(signal?.reason));
      signal?.addEventListener("abort", cancel);
      groth16
        .prove(zkey, witness)
        .then(({ proof }) => resolve(readProof(proof)))
        .catch((error) => reject(failure("invalid_circuit", error.message)));
    }).finally(() => signal?.removeEventListener("abort", cancel));
  },
};
