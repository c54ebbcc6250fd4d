import { expect } from "chai";
import { CASE, expectAnswers, randomPairs, runCase, signed, unsigned } from "./awkward.ts";
import { seededRandom } from "./machine.ts";

function integerAnswers(bits: number, isSigned: boolean, rawA: bigint, rawB: bigint) {
  const wrap = (value) => (isSigned ? signed : unsigned)(bits, value);
  const width = BigInt(bits);
  const min = isSigned ? -(1n << (width - 1n)) : 0n;
  const max = min + (1n << width) - 1n;
  const checked = (value) => (value < min || value > max ? null : value);
  const clamp = (value) => checked(value) ?? (value < min ? min : max);
  const [a, b, amount] = [wrap(rawA), wrap(rawB), unsigned(32, rawB)];
  const divides = b !== 0n && checked(a / b) !== null;
  const modulus = b < 0n ? -b : b;
  const shift = amount % width;
  const pattern = unsigned(bits, a);
  const digits = pattern.toString(2).padStart(bits, "0");
  const fromDigits = (groups) => wrap(BigInt(`0b${groups.join("")}`));
  return {
    checkedAdd: checked(a + b),
    checkedSub: checked(a - b),
    checkedMul: checked(a * b),
    checkedDiv: divides ? a / b : null,
    checkedRem: divides ? a % b : null,
    checkedRemEuclid: divides ? ((a % b) + modulus) % modulus : null,
    checkedPow: checked(a ** (amount % 8n)),
    checkedMulByConstant: checked(a * 100n),
    checkedShl: amount < width ? wrap(a << amount) : null,
    wrappingMul: wrap(a * b),
    saturatingAdd: clamp(a + b),
    saturatingSub: clamp(a - b),
    saturatingMul: clamp(a * b),
    divByConstant: a / 7n,
    remByConstant: a % 10n,
    divByPowerOfTwo: a / 16n,
    shl: wrap(a << shift),
    shr: a >> shift,
    shrByConstant: a >> (width - 3n),
    rotateLeft: wrap((pattern << shift) | (pattern >> (width - shift))),
    rotateRight: wrap((pattern >> shift) | (pattern << (width - shift))),
    swapBytes: fromDigits(digits.match(/.{8}/g).reverse()),
    reverseBits: fromDigits([...digits].reverse()),
    min: a - b < 0n ? a : b,
    cmp: wrap(BigInt(a > b) - BigInt(a < b)),
    throughDecimal: a,
    leadingZeros: BigInt(digits.match(/^0*/)[0].length),
    trailingZeros: BigInt(digits.match(/0*$/)[0].length),
    countOnes: BigInt(digits.replaceAll("0", "").length),
  };
}

/** Around zero, the limits, the limb boundaries, and the square root of the largest signed value. */
function edges(bits: number) {
  const width = BigInt(bits);
  const powers = [0n, width / 4n, width / 2n - 1n, width / 2n, width - 1n].map((exponent) => 1n << exponent);
  const root = bits === 128 ? 13043817825332782212n : BigInt(Math.floor(Math.sqrt(2 ** (bits - 1))));
  const values = [...powers, root, width].flatMap((value) => [value - 1n, value, value + 1n, -value, -value - 1n]);
  return [...new Set(values.map((value) => unsigned(bits, value)))];
}

describe("compiled arithmetic", () => {
  for (const [index, type] of ["u8", "i8", "u16", "i16", "u32", "i32", "u64", "i64", "u128", "i128"].entries()) {
    const bits = Number(type.slice(1));
    const isSigned = type.startsWith("i");
    const check = (a, b) => expectAnswers(index, a, b, integerAnswers(bits, isSigned, a, b));

    it(`agrees with BigInt on ${type}, for every pair of edge values`, () => {
      for (const a of edges(bits)) for (const b of edges(bits)) check(a, b);
    });

    it(`agrees with BigInt on ${type}, for random values with noise in the bits above them`, () => {
      const random = seededRandom(`noise ${type}`);
      const noisy = (value) => unsigned(128, value | (random.bits(128) << BigInt(bits)));
      for (const [a, b] of randomPairs(type, bits, 200)) check(noisy(a), noisy(b));
    });

    it(`agrees with BigInt on ${type}, for products on either side of overflow`, () => {
      const limit = 1n << BigInt(isSigned ? bits - 1 : bits);
      for (const [a] of randomPairs(`factor ${type}`, bits - 1, 25).filter(([a]) => a > 0n)) {
        for (const b of [limit / a, limit / a + 1n]) for (const sign of [1n, -1n]) check(a, sign * b);
      }
    });
  }

  it("converts and multiplies floats as IEEE 754 does, and saturates on the way back to u64", () => {
    const bitsOf = (float) => new BigUint64Array(Float64Array.of(float).buffer)[0];
    const largest = 2n ** 64n - 1n;
    const saturate = (float) => (float >= 2 ** 64 ? largest : float > 0 ? BigInt(Math.trunc(float)) : 0n);
    const random = seededRandom("floats");
    const floats = [
      0,
      5e-324,
      0.5,
      1 - 2 ** -53,
      1,
      2,
      3.7,
      2 ** 53,
      2 ** 63,
      2 ** 64 - 2048,
      2 ** 64,
      1e300,
      1 / 0,
      NaN,
    ];
    const integers = [0n, 1n, 3480n * 293n, 2n ** 53n + 1n, 2n ** 53n + 3n, 2n ** 63n, largest];
    const pairs = [
      ...floats.flatMap((float) =>
        integers.flatMap((a) => [bitsOf(float), bitsOf(float) ^ (1n << 63n)].map((b) => [a, b])),
      ),
      ...randomPairs("floats", 64, 300).map(([a]) => [a, (BigInt(990 + random.below(110)) << 52n) | random.bits(52)]),
    ];
    for (const [a, b] of pairs) {
      const float = new Float64Array(BigUint64Array.of(b).buffer)[0];
      expectAnswers(CASE.floats, a, b, {
        fromU64: bitsOf(Number(a)),
        fromU32: bitsOf(Number(unsigned(32, a))),
        toU64: saturate(float),
        product: saturate(Number(a) * float),
      });
    }
  });

  it("aborts on an overflow or a division by zero that the program does not check for", () => {
    expectAnswers(CASE.panic, -6n, 7n, { quotient: -6n });
    expect(runCase(CASE.panic, 2n ** 62n, 2n).logs).to.include("SBF program panicked");
    expect(runCase(CASE.panic, 1n, 0n).logs).to.include("SBF program panicked");
  });
});
