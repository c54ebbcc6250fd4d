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
 * Sets `%overflow` to a·b > limit, where the limit is at least 2^limitBits - 1.
 * Two factors of half that width cannot exceed it, so the usual case is decided at once.
 */
function exceeds(bits: number, a: string, b: string, limit: string, limitBits: number): string {
  const type = `i${bits}`;
  return `
    %either = or ${type} ${a}, ${b}
    %excess = lshr ${type} %either, ${Math.floor(limitBits / 2)}
    %small = icmp eq ${type} %excess, 0
    br i1 %small, label %done, label %large
    large:
    ${bits === 128 ? byHalves(a, b, limit) : byDivision(type, a, b, limit)}
    br label %done
    done:
    %overflow = phi i1 [ false, %entry ], [ %above, %large ]`;
}

/** For b > 0, a·b > limit exactly when a > ⌊limit / b⌋. Up to 64 bits, a division costs one unit. */
function byDivision(type: string, a: string, b: string, limit: string): string {
  return `
    %divisor = call ${type} @llvm.umax.${type}(${type} ${b}, ${type} 1)
    %largest = udiv ${type} ${limit}, %divisor
    %beyond = icmp ugt ${type} ${a}, %largest
    %nonzero = icmp ne ${type} ${b}, 0
    %above = and i1 %beyond, %nonzero`;
}

/** The lesser factor must fit in 64 bits. Its product with each half of the greater is then exact, and so is %top. */
function byHalves(a: string, b: string, limit: string): string {
  const lowHalf = 2n ** 64n - 1n;
  return `
    %lesser = call i128 @llvm.umin.i128(i128 ${a}, i128 ${b})
    %greater = call i128 @llvm.umax.i128(i128 ${a}, i128 ${b})
    %factor = and i128 %lesser, ${lowHalf}
    %greater.low = and i128 %greater, ${lowHalf}
    %greater.high = lshr i128 %greater, 64
    %low = mul i128 %greater.low, %factor
    %high = mul i128 %greater.high, %factor
    %carry = lshr i128 %low, 64
    %top = add i128 %high, %carry
    %widest = or i128 %top, %lesser
    %wraps = icmp ugt i128 %widest, ${lowHalf}
    %high.placed = shl i128 %high, 64
    %whole = add i128 %high.placed, %low
    %beyond = icmp ugt i128 %whole, ${limit}
    %above = or i1 %wraps, %beyond`;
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
