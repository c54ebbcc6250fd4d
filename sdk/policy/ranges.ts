// The least and the most that each number can be, so that none wraps round the field.
import { FIELD_ORDER } from "../crypto/field.ts";
import type { Input, InputType, OPERATIONS } from "./format.ts";

export type Range = readonly [least: bigint, most: bigint];

/** No number's size may need more. A difference of two then still has a sign that the field can tell. */
export const MAX_BITS = 250;

function spanning(values: bigint[]): Range {
  const sorted = values.toSorted((a, b) => Number(a - b));
  return [sorted[0], sorted.at(-1)] as [bigint, bigint];
}

export function rangeOfType(type: InputType): Range {
  if (type === "Field") return [0n, FIELD_ORDER - 1n];
  if (type === "bool") return [0n, 1n];
  const size = 1n << BigInt(type.slice(1));
  return type.startsWith("u") ? [0n, size - 1n] : [-size / 2n, size / 2n - 1n];
}

export function rangeOfInput({ type, codes }: Input): Range {
  return codes ? spanning(codes.map(([, code]) => code)) : rangeOfType(type);
}

/** Every number in the range is less than 2 to this from zero. */
export function bitsOf([low, high]: Range): number {
  return spanning([-low, high, 1n])[1].toString(2).length;
}

export function rangeOfOperation(op: (typeof OPERATIONS)[number], [a, b]: Range, [c, d]: Range): Range {
  if (op === "+") return [a + c, b + d];
  if (op === "-") return [a - d, b - c];
  if (op === "*") return spanning([a * c, a * d, b * c, b * d]);
  // A quotient is at its largest where the divisor is nearest to zero, and is zero where the divisor is.
  const divisors = [c, d, -1n, 1n].filter((it) => it !== 0n && c <= it && it <= d);
  return spanning([0n, ...divisors.flatMap((it) => [a / it, b / it])]);
}
