declare module "snarkjs" {
  /** A path, or the file's bytes. */
  type File = string | Uint8Array;

  export const groth16: {
    prove(zkey: File, witness: File): Promise<{ proof: object; publicSignals: string[] }>;
    verify(key: object, publicSignals: string[], proof: object): Promise<boolean>;
  };
  export const curves: {
    getCurveFromName(name: "bn128"): Promise<object>;
  };
  export const powersOfTau: {
    newAccumulator(curve: object, power: number, output: string): Promise<unknown>;
    contribute(input: string, output: string, name: string, entropy: string): Promise<unknown>;
    preparePhase2(input: string, output: string): Promise<void>;
  };
  export const zKey: {
    newZKey(r1cs: string, ptau: string, output: string): Promise<unknown>;
    contribute(input: string, output: string, name: string, entropy: string): Promise<unknown>;
    exportSolidityVerifier(zkey: File, templates: { groth16: string }): Promise<string>;
    exportVerificationKey(zkey: File): Promise<object>;
  };
}
