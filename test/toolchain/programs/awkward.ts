import { readFileSync } from "node:fs";
import { expect } from "chai";
import { packagePath } from "../../../host/paths.ts";
import { execute, PROGRAM_ID, seededRandom, startMachine } from "./machine.ts";

/** The first byte of the instruction. Below 10 it picks an integer type. */
export const CASE = { floats: 10, wide: 11, narrow: 12, data: 13, panic: 14, compare: 15, write: 16 };

const svm = startMachine(readFileSync(packagePath("test/programs/bin/awkward.so")));

export const signed = BigInt.asIntN;
export const unsigned = BigInt.asUintN;

function word(value: bigint) {
  return Buffer.from(unsigned(128, value).toString(16).padStart(32, "0"), "hex").reverse();
}

export function runCase(index: number, a: bigint, b: bigint) {
  return execute(svm, { programId: PROGRAM_ID, keys: [], data: Buffer.concat([Buffer.of(index), word(a), word(b)]) });
}

/** `expected` has the program's answers in order, by name, with `null` for `None`. */
export function expectAnswers(index: number, a: bigint, b: bigint, expected: Record<string, bigint | null>) {
  const { error, data, logs } = runCase(index, a, b);
  expect(error, `a = ${a}, b = ${b}\n${logs}`).to.equal(undefined);
  expect(data.length).to.equal(17 * Object.keys(expected).length);
  for (const [position, [name, value]] of Object.entries(expected).entries()) {
    const at = 17 * position;
    const answer = data[at] ? data.readBigUInt64LE(at + 1) + (data.readBigUInt64LE(at + 9) << 64n) : null;
    expect(answer, `${name}, a = ${a}, b = ${b}`).to.equal(value === null ? null : unsigned(128, value));
  }
}

/** Pairs of every magnitude and both signs: uniform ones would nearly always overflow. */
export function randomPairs(seed: string, bits: number, count: number) {
  const random = seededRandom(seed);
  const draw = () => unsigned(bits, random.bits(1 + random.below(bits)) * random.pick([1n, 1n, -1n]));
  return Array.from({ length: count }, () => [draw(), draw()]);
}
