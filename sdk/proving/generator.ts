// Drives a witness generator of circom's. Numbers pass through its shared memory, in words of 32 bits.
import { allocateSections, readSections, viewOf } from "../groth16/formats/sections.ts";

export const GENERATOR_FUNCTIONS = [
  "init",
  "getFieldNumLen32",
  "getRawPrime",
  "getSharedRWMemoryStart",
  "readSharedRWMemory",
  "writeSharedRWMemory",
  "getInputSize",
  "getInputSignalSize",
  "setInputSignal",
  "getWitnessSize",
  "getWitness",
] as const;

export type GeneratorExports = Record<(typeof GENERATOR_FUNCTIONS)[number], (...args: number[]) => number> & {
  memory: WebAssembly.Memory;
};

const WORDS = 8;

/** How a generator takes the hash of a signal's name. */
export function halves(hash: bigint): [number, number] {
  return [Number(hash >> 32n), Number(BigInt.asUintN(32, hash))];
}

/** The .wtns file for these values of each signal, by the hash of its name. It throws whatever the generator throws. */
export function runGenerator(generator: GeneratorExports, inputs: readonly [bigint, readonly bigint[]][]): Uint8Array {
  generator.init(1);
  const given = inputs.reduce((count, [, values]) => count + values.length, 0);
  const isSized = ([hash, values]: (typeof inputs)[number]): boolean =>
    generator.getInputSignalSize(...halves(hash)) === values.length;
  // The generator starts only once it has every input, and would otherwise leave the witness at zero.
  if (given !== generator.getInputSize() || !inputs.every(isSized)) throw new Error("it takes other input signals");
  for (const [hash, values] of inputs) {
    for (const [index, value] of values.entries()) {
      for (let word = 0; word < WORDS; word++)
        generator.writeSharedRWMemory(word, Number(BigInt.asIntN(32, value >> BigInt(32 * word))));
      generator.setInputSignal(...halves(hash), index);
    }
  }

  const wires = generator.getWitnessSize();
  const file = allocateSections("wtns", [40, 32 * wires]);
  const [header, body] = [...readSections(file, "wtns").values()].map(viewOf) as [DataView, DataView];
  const copyNumber = (to: DataView, at: number): void => {
    for (let word = 0; word < WORDS; word++) to.setInt32(at + 4 * word, generator.readSharedRWMemory(word), true);
  };
  header.setUint32(0, 4 * generator.getFieldNumLen32(), true);
  generator.getRawPrime();
  copyNumber(header, 4);
  header.setUint32(36, wires, true);
  for (let wire = 0; wire < wires; wire++) {
    generator.getWitness(wire);
    copyNumber(body, 32 * wire);
  }
  return file;
}
