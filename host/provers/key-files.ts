/** The file that a proving key's bytes were read from. The native prover maps that, and is sent any other key whole. */
export const keyFiles = new WeakMap<Uint8Array, string>();
