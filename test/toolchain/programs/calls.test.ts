import { CASE, expectAnswers, randomPairs, signed, unsigned } from "./awkward.ts";

const EDGES = [0n, 0x80n, 0x8000n, 2n ** 31n, 2n ** 63n, 2n ** 127n, 2n ** 128n - 1n];
const PAIRS = [...EDGES.flatMap((a) => EDGES.map((b) => [a, b])), ...randomPairs("calls", 128, 200)];

const digest = (...values) => values.reduce((sum, value) => unsigned(128, sum * 1_000_003n + value), 0n);
const sum = (values) => BigInt([...values].reduce((total, value) => total + value, 0));
const u64 = (value) => unsigned(64, value);

function nine(x, y, half) {
  return digest(signed(8, x), y, unsigned(16, x), signed(32, y), half, y & 1n, signed(16, x), x, unsigned(8, y));
}

function recurse(depth, a, b, c, d, e) {
  if (depth === 0n) return [a, e];
  const [x, y] = recurse(depth - 1n, b, c, d, e, a ^ c);
  return [u64(y + e), u64(x - d)];
}

function extend(x, y) {
  return signed(8, x) + 3n * unsigned(8, y) + 5n * signed(16, x) + 7n * unsigned(32, y) + 11n * signed(32, x);
}

describe("compiled calls", () => {
  it("carry more than five arguments and two results, directly, by pointer, by vtable and recursively", () => {
    for (const [a, b] of PAIRS) {
      const [low, high] = [u64(a), a >> 64n];
      expectAnswers(CASE.wide, a, b, {
        direct: nine(a, b, low),
        byPointer: nine(b, a, high),
        byVtable: u64(digest(a, high, signed(8, b), u64(b), signed(16, b), signed(32, b))),
        pairs: digest(signed(8, -b), u64(~low), signed(8, -a), u64(~high)),
        recursive: digest(...recurse(b % 16n, low, high, u64(b), b >> 64n, 5n)),
      });
    }
  });

  it("extend narrow arguments and results by their sign", () => {
    for (const [a, b] of PAIRS) {
      expectAnswers(CASE.narrow, a, b, {
        direct: extend(a, b),
        byPointer: extend(b, a),
        result: signed(8, a >> 4n),
        resultByPointer: signed(8, b >> 4n),
      });
    }
  });

  it("reach constants, aligned values, a nearly full frame and the standard collections", () => {
    for (const [a, b] of PAIRS) {
      const bytes = new Set(Buffer.from(((a << 128n) | b).toString(16).padStart(64, "0"), "hex"));
      expectAnswers(CASE.data, a, b, {
        table: sum(Buffer.from(["zero", "knowledge", "settlement"][u64(a) % 3n])),
        interiorPointer: sum(Buffer.from("a")),
        misalignment: 0n,
        aligned: 9n + unsigned(8, a),
        fullFrame: 2n * (unsigned(8, a) + unsigned(8, b)),
        hashSet: BigInt(bytes.size),
        treeSet: sum(bytes),
      });
    }
  });
});
