import { expect } from "chai";
import { CASE, expectAnswers, runCase } from "./awkward.ts";

// The program knows the first of these at compile time, and the rest only when it runs.
const LENGTHS = [...[1, 3, 7, 8, 9, 15, 16, 17, 31, 32, 33, 63, 64, 65, 200], ...[0, 2, 24, 100, 255]];
const OFFSETS = [0, 1, 5, 8, 64, 255];

const pattern = () => Buffer.from(Array.from({ length: 512 }, (_, index) => index * 7 + (index >> 8)));
const pack = (from, to, length) => BigInt(from | (to << 8) | (length << 16));

function expectWrite(kind: number, [from, to, length]: number[], expected: Buffer) {
  const { error, data, logs } = runCase(CASE.write + kind, pack(from, to, length), 0x1a5n);
  expect(error, logs).to.equal(undefined);
  expect(data.toString("hex"), `${length} bytes from ${from} to ${to}`).to.equal(expected.toString("hex"));
}

function everyPlacement(check) {
  for (const length of LENGTHS) for (const from of OFFSETS) for (const to of OFFSETS) check(from, to, length);
}

describe("compiled memory operations", () => {
  it("move bytes, whichever way the ranges overlap", () => {
    everyPlacement((from, to, length) => {
      expectWrite(0, [from, to, length], pattern().copyWithin(to, from, from + length));
    });
  });

  it("copy bytes at any alignment, and touch no others", () => {
    everyPlacement((from, to, length) => {
      const expected = pattern();
      pattern().copy(expected, to, from, from + length);
      expectWrite(1, [from, to, length], expected);
    });
  });

  it("fill bytes at any alignment, and touch no others", () => {
    for (const length of LENGTHS) {
      for (const to of OFFSETS) expectWrite(2, [0, to, length], pattern().fill(0xa5, to, to + length));
    }
  });

  it("accept empty slices, whose pointers dangle", () => expectWrite(3, [0, 0, 0], pattern()));

  it("accept a copy onto itself", () => expectWrite(4, [3, 0, 0], pattern()));

  it("compare bytes as unsigned, wherever the difference is", () => {
    for (const length of LENGTHS) {
      for (const changed of [0, length >> 1, Math.max(0, length - 1), length]) {
        for (const [from, flip] of [0, 3, 20].flatMap((from) => [0, 1, 0x80].map((flip) => [from, flip]))) {
          const right = pattern();
          right[from + changed] ^= flip;
          const order = BigInt(pattern().compare(right, from, from + length, from, from + length));
          expectAnswers(CASE.compare, pack(from, changed, length), BigInt(flip), {
            equal: BigInt(order === 0n),
            order,
          });
        }
      }
    }
  });
});
