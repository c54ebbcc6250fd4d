// Circom's statements for arithmetic on integers whose ranges are known. Only numbers get in, so no text can.
import type { COMPARISONS, OPERATIONS } from "./format.ts";
import { bitsOf, type Range, rangeOfOperation } from "./ranges.ts";

/** A signal or a constant, with what the constraints so far confine it to. */
export interface Wire {
  code: string;
  range: Range;
}

const BIT: Range = [0n, 1n];

export const constant = (value: bigint): Wire => ({
  code: value < 0n ? `(${value})` : `${value}`,
  range: [value, value],
});

export class Gates {
  readonly lines: string[] = [];

  assertEqual(a: Wire, b: Wire): void {
    this.lines.push(`${a.code} === ${b.code};`);
  }

  /** Confines a signal to a range that spans a power of two. */
  confine(code: string, range: Range): Wire {
    const [low, high] = range;
    this.lines.push(`AssertFits(${(high - low).toString(2).length})(${code} - ${constant(low).code});`);
    return { code, range };
  }

  operate(op: (typeof OPERATIONS)[number], a: Wire, b: Wire): Wire {
    const code =
      op === "/" ? `Divide(${bitsOf(a.range)}, ${bitsOf(b.range)})(${a.code}, ${b.code})` : `${a.code} ${op} ${b.code}`;
    return this.#signal(code, rangeOfOperation(op, a.range, b.range));
  }

  compare(cmp: (typeof COMPARISONS)[number], a: Wire, b: Wire): Wire {
    if (cmp === "==") return this.#signal(`IsZero()(${a.code} - ${b.code})`, BIT);
    if (cmp === "<")
      return this.#signal(`IsNegative(${bitsOf(rangeOfOperation("-", a.range, b.range))})(${a.code} - ${b.code})`, BIT);
    if (cmp === ">") return this.compare("<", b, a);
    return this.not(this.compare(({ "!=": "==", "<=": ">", ">=": "<" } as const)[cmp], a, b));
  }

  not(bit: Wire): Wire {
    return this.#signal(`1 - ${bit.code}`, BIT);
  }

  all(bits: Wire[]): Wire {
    return bits.reduce((a, b) => this.operate("*", a, b), constant(1n));
  }

  any(bits: Wire[]): Wire {
    return this.not(this.all(bits.map((it) => this.not(it))));
  }

  /** The sum of the weights whose bits are 1. */
  weigh(terms: [bit: Wire, weight: bigint][], start = 0n): Wire {
    return terms.reduce(
      (sum, [bit, weight]) => this.operate("+", sum, this.operate("*", bit, constant(weight))),
      constant(start),
    );
  }

  /** Holds only if exactly one of the bits is 1. */
  assertOneOf(bits: Wire[]): void {
    this.assertEqual(this.weigh(bits.map((bit) => [bit, 1n])), constant(1n));
  }

  clamp(value: Wire, range: Range): Wire {
    const [low, high] = range.map(constant) as [Wire, Wire];
    const pull = (isOut: Wire, end: Wire): Wire => this.operate("*", isOut, this.operate("-", end, value));
    const [up, down] = [pull(this.compare("<", value, low), low), pull(this.compare(">", value, high), high)];
    return this.#signal(`${value.code} + ${up.code} + ${down.code}`, range);
  }

  #signal(code: string, range: Range): Wire {
    const name = `w${this.lines.length}`;
    this.lines.push(`signal ${name} <== ${code};`);
    return { code: name, range };
  }
}
