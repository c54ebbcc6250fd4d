declare module "ffjavascript" {
  /** Every element and coordinate is 32 little-endian bytes in Montgomery form. */
  export interface Bn128 {
    /** `code` is the WebAssembly module that holds the arithmetic. */
    tm: { code: Uint8Array<ArrayBuffer> };
    /** `w[k]` generates the subgroup of order 2^k. */
    Fr: { w: Uint8Array[] };
    G1: { gAffine: Uint8Array };
    G2: { gAffine: Uint8Array };
  }

  export function buildBn128(singleThread: true): Promise<Bn128>;
}
