/** snarkjs' `proof.json`, from a .zkey file and a .wtns file. Nothing, where this prover cannot make it. */
export type Backend = (zkey: Uint8Array, witness: Uint8Array) => Promise<object | undefined>;

/** A faster prover than snarkjs, if this process has one. `prove` verifies what it gives. */
export const backend: { preferred?: Backend } = {};

/** By the preferred prover, or else by snarkjs. The proof is not verified. */
export async function proveWitness(zkey: Uint8Array, witness: Uint8Array): Promise<object> {
  const { groth16 } = await import("snarkjs");
  return (await backend.preferred?.(zkey, witness)) ?? (await groth16.prove(zkey, witness)).proof;
}
