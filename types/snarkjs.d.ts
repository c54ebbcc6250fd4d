declare module "snarkjs" {
  /** A path, or the file's bytes. */
  type File = string | Uint8Array;

  /** An output in memory. snarkjs fills in `data`. */
  export interface MemoryFile {
    type: "mem";
    data?: Uint8Array;
  }
  /** An input as pages of 4 MiB. */
  export interface PagedFile {
    type: "bigMem";
    data: Uint8Array[];
  }
  export type Logger = Record<"debug" | "info" | "warn" | "error", (line: string) => void>;

  /** Points are bytes, as a .zkey holds them. */
  interface Curve {
    G1: {
      multiExpAffine(points: Uint8Array, scalars: Uint8Array): Promise<Uint8Array>;
      neg(point: Uint8Array): Uint8Array;
    };
    /** Whether the pairings of these points, G1 and G2 by turns, multiply to one. */
    pairingEq(...points: Uint8Array[]): Promise<boolean>;
    /** Ends its threads. */
    terminate(): Promise<void>;
  }

  export const groth16: {
    prove(zkey: File, witness: File): Promise<{ proof: object; publicSignals: string[] }>;
    verify(key: object, publicSignals: string[], proof: object): Promise<boolean>;
  };
  export const curves: {
    getCurveFromName(name: "bn128"): Promise<Curve>;
  };
  export const powersOfTau: {
    newAccumulator(curve: object, power: number, output: string): Promise<unknown>;
    contribute(input: string, output: string, name: string, entropy: string): Promise<unknown>;
    preparePhase2(input: string, output: string): Promise<void>;
    verify(ptau: File | PagedFile, logger?: Logger): Promise<boolean>;
  };
  export const zKey: {
    /** Gives -1 if it fails. */
    newZKey(r1cs: File, ptau: File | PagedFile, output: string | MemoryFile, logger?: Logger): Promise<unknown>;
    contribute(
      input: File,
      output: string | MemoryFile,
      name: string,
      entropy: string,
      logger?: Logger,
    ): Promise<unknown>;
    /** Gives false if it fails. */
    beacon(
      input: File,
      output: string | MemoryFile,
      name: string,
      hex: string,
      iterations: number,
      logger?: Logger,
    ): Promise<unknown>;
    verifyFromInit(initial: File, ptau: File | PagedFile, zkey: File, logger?: Logger): Promise<boolean>;
    exportSolidityVerifier(zkey: File, templates: { groth16: string }): Promise<string>;
    exportVerificationKey(zkey: File): Promise<object>;
  };
}
