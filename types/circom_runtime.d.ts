declare module "circom_runtime" {
  export function WitnessCalculatorBuilder(instance: WebAssembly.Instance): Promise<{
    /** The witness as a .wtns file. */
    calculateWTNSBin(input: Record<string, bigint[]>, sanityCheck: boolean): Promise<Uint8Array>;
  }>;
}
