import { magnitudes } from "./integers.ts";
import { type Definition, routine } from "./module.ts";

// Multiplication that reports overflow. With `overflow-checks` on, every `*` in a program is one.

function checked(operation: string, bits: number, findOverflow: string): Definition {
  const type = `i${bits}`;
  const pair = `{ ${type}, i1 }`;
  const body = `${findOverflow}
    %product = mul ${type} %a, %b
    %half = insertvalue ${pair} poison, ${type} %product, 0
    %result = insertvalue ${pair} %half, i1 %overflow, 1
    ret ${pair} %result`;
  return routine(`${pair} @lowered.${operation}.${type}(${type} %a, ${type} %b)`, body);
}

/**
 * Sets `%overflow` to a·b > limit, which for b > 0 is a > ⌊limit / b⌋. The limit has at least `limitBits` bits set.
 * Two factors of half that width cannot exceed it, so the usual case skips the division.
 */
function exceeds(bits: number, a: string, b: string, limit: string, limitBits: number): string {
  const type = `i${bits}`;
  return `
    %either = or ${type} ${a}, ${b}
    %excess = lshr ${type} %either, ${Math.floor(limitBits / 2)}
    %small = icmp eq ${type} %excess, 0
    br i1 %small, label %done, label %large
    large:
    %zero = icmp eq ${type} ${b}, 0
    br i1 %zero, label %done, label %divide
    divide:
    %largest = udiv ${type} ${limit}, ${b}
    %above = icmp ugt ${type} ${a}, %largest
    br label %done
    done:
    %overflow = phi i1 [ false, %entry ], [ false, %large ], [ %above, %divide ]`;
}

export function checkedUnsignedMultiply(bits: number): Definition {
  return checked("umul", bits, exceeds(bits, "%a", "%b", "-1", bits));
}

/** A negative product may be one further from zero than a positive one. */
export function checkedSignedMultiply(bits: number): Definition {
  const findOverflow = `${magnitudes(`i${bits}`)}
    %negative = lshr i${bits} %signs, ${bits - 1}
    %limit = add i${bits} %negative, ${2n ** BigInt(bits - 1) - 1n}
    ${exceeds(bits, "%a.abs", "%b.abs", "%limit", bits - 1)}`;
  return checked("smul", bits, findOverflow);
}
