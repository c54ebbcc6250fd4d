// What one transaction to a generated verifier costs: the benchmarks' figure for one public input, and for each
// further one the price of a curve multiplication and an addition. On EVM its 32 bytes of calldata count too.
export const ESTIMATES = [
  { chain: "EVM", unit: "gas", withOne: 214_520, eachFurther: 6_150 + 512 },
  { chain: "Solana", unit: "compute units", withOne: 78_194, eachFurther: 4_174 },
] as const;

export function estimate({ withOne, eachFurther }: (typeof ESTIMATES)[number], inputCount: number): number {
  return withOne + eachFurther * (inputCount - 1);
}
