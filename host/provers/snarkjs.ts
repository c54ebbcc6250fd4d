import { failure } from "../../sdk/errors.ts";
import { readProof } from "../../sdk/groth16/proof.ts";
import type { Prover } from "../../sdk/proving/prover.ts";

/** It reports no progress. Its threads outlive the proof, until `releaseProver`. */
export const snarkjsProver: Prover = {
  name: "snarkjs",
  async prove(zkey, witness, { signal }) {
    const { curves, groth16 } = await import("snarkjs");
    const threads = await curves.getCurveFromName("bn128");
    signal?.throwIfAborted();
    let cancel = (): void => {};
    return new Promise<Awaited<ReturnType<Prover["prove"]>>>((resolve, reject) => {
      cancel = () => void threads.terminate().finally(() => reject(signal?.reason));
      signal?.addEventListener("abort", cancel);
      groth16
        .prove(zkey, witness)
        .then(({ proof }) => resolve(readProof(proof)))
        .catch((error) => reject(failure("invalid_circuit", error.message)));
    }).finally(() => signal?.removeEventListener("abort", cancel));
  },
};
