import { type Definition, routine } from "./module.ts";
import { BUILTINS } from "./target.ts";

// Integer operations that eBPF lacks, each in terms of simpler ones, which are lowered in their turn.
// Division by zero and MIN / -1 are undefined in LLVM: Rust has tested for them before it gets here.

const SIGNED = new Set(["sdiv", "srem", "ashr"]);

function binary(operation: string, bits: number, body: string): Definition {
  return routine(`i${bits} @lowered.${operation}.i${bits}(i${bits} %a, i${bits} %b)`, body);
}

/** MIN stays MIN, which is its magnitude when read as unsigned. */
export function magnitudes(type: string): string {
  return `
    %a.abs = call ${type} @llvm.abs.${type}(${type} %a, i1 false)
    %b.abs = call ${type} @llvm.abs.${type}(${type} %b, i1 false)
    %signs = xor ${type} %a, %b`;
}

/** Rounds toward zero, so a remainder has the sign of the dividend. */
export function signedDivision(operation: "sdiv" | "srem", bits: number): Definition {
  const type = `i${bits}`;
  const body = `${magnitudes(type)}
    %abs = ${operation === "sdiv" ? "udiv" : "urem"} ${type} %a.abs, %b.abs
    %negative = icmp slt ${type} ${operation === "sdiv" ? "%signs" : "%a"}, 0
    %negated = sub ${type} 0, %abs
    %result = select i1 %negative, ${type} %negated, ${type} %abs
    ret ${type} %result`;
  return binary(operation, bits, body);
}

/** The optimiser makes widths such as i65 and i96; they are computed in 128 bits. */
export function widened(operation: string, bits: number): Definition {
  const extend = SIGNED.has(operation) ? "sext" : "zext";
  const body = `
    %a.wide = ${extend} i${bits} %a to i128
    %b.wide = ${extend} i${bits} %b to i128
    %wide = ${operation} i128 %a.wide, %b.wide
    %result = trunc i128 %wide to i${bits}
    ret i${bits} %result`;
  return binary(operation, bits, body);
}

/** Rust passes a 128-bit operand and result by pointer, and a shift's amount as an i32. */
export function wideBuiltin(operation: "udiv" | "urem" | "shl" | "lshr" | "ashr"): Definition {
  const second = operation === "udiv" || operation === "urem" ? "ptr %b.slot" : "i32 %amount";
  const body = `
    %result.slot = alloca i128, align 16
    %a.slot = alloca i128, align 16
    %b.slot = alloca i128, align 16
    store i128 %a, ptr %a.slot
    store i128 %b, ptr %b.slot
    %b.low = trunc i128 %b to i32
    %amount = and i32 %b.low, 127
    call void @${BUILTINS[operation]}(ptr %result.slot, ptr %a.slot, ${second})
    %result = load i128, ptr %result.slot
    ret i128 %result`;
  return binary(operation, 128, body);
}

/** With a = a2·2^64 + a1·2^32 + a0: the low halves multiply exactly by 32-bit limbs, the high ones modulo 2^64. */
export function wideMultiply(): Definition {
  const limbs = ["a", "b"].map(
    (x) => `
    %${x}.low = trunc i128 %${x} to i64
    %${x}0 = and i64 %${x}.low, 4294967295
    %${x}1 = lshr i64 %${x}.low, 32
    %${x}.top = lshr i128 %${x}, 64
    %${x}2 = trunc i128 %${x}.top to i64`,
  );
  // %first and %second are each at most (2^32 - 1)^2 + 2^32 - 1, so neither wraps.
  const body = `${limbs.join("")}
    %p00 = mul i64 %a0, %b0
    %p10 = mul i64 %a1, %b0
    %p01 = mul i64 %a0, %b1
    %p11 = mul i64 %a1, %b1
    %p00.carry = lshr i64 %p00, 32
    %first = add i64 %p10, %p00.carry
    %first.low = and i64 %first, 4294967295
    %first.carry = lshr i64 %first, 32
    %second = add i64 %p01, %first.low
    %second.carry = lshr i64 %second, 32
    %carries = add i64 %first.carry, %second.carry
    %upper = add i64 %p11, %carries
    %a2.b = mul i64 %a2, %b.low
    %b2.a = mul i64 %b2, %a.low
    %cross = add i64 %a2.b, %b2.a
    %high = add i64 %upper, %cross
    %low = mul i64 %a.low, %b.low
    %high.wide = zext i64 %high to i128
    %high.placed = shl i128 %high.wide, 64
    %low.wide = zext i64 %low to i128
    %result = or i128 %high.placed, %low.wide
    ret i128 %result`;
  return binary("mul", 128, body);
}

/** Long multiplication by 64-bit limbs. Printing a `u128` takes one: the optimiser makes an i256 of its `mulhi`. */
export function longMultiply(bits: number): Definition {
  const type = `i${bits}`;
  const offsets = Array.from({ length: Math.ceil(bits / 64) }, (_, index) => 64 * index);
  const limb = (x: string, at: number): string => `
    %${x}.${at}.shifted = lshr ${type} %${x}, ${at}
    %${x}.${at}.cut = trunc ${type} %${x}.${at}.shifted to i64
    %${x}.${at} = zext i64 %${x}.${at}.cut to i128`;
  const pairs = offsets.flatMap((i) => offsets.filter((j) => i + j < bits).map((j) => ({ i, j })));
  const terms = pairs.map(
    ({ i, j }, n) => `
    %product.${n} = mul i128 %a.${i}, %b.${j}
    %wide.${n} = zext i128 %product.${n} to ${type}
    %placed.${n} = shl ${type} %wide.${n}, ${i + j}
    %sum.${n + 1} = add ${type} ${n === 0 ? 0 : `%sum.${n}`}, %placed.${n}`,
  );
  const limbs = offsets.flatMap((at) => [limb("a", at), limb("b", at)]);
  return binary("mul", bits, [...limbs, ...terms, `ret ${type} %sum.${pairs.length}`].join("\n"));
}

/** The top (`fshl`) or bottom (`fshr`) half of a:b shifted by n modulo 128. A rotation has a = b. */
export function wideFunnelShift(operation: "fshl" | "fshr"): Definition {
  const [main, kept, opposite, entering] = operation === "fshl" ? ["shl", "a", "lshr", "b"] : ["lshr", "b", "shl", "a"];
  // The opposite shift is in two steps, because one of 128 bits would be undefined.
  const body = `
    %amount = and i128 %n, 127
    %rest = xor i128 %amount, 127
    %kept = ${main} i128 %${kept}, %amount
    %step = ${opposite} i128 %${entering}, 1
    %entering = ${opposite} i128 %step, %rest
    %result = or i128 %kept, %entering
    ret i128 %result`;
  return routine(`i128 @lowered.${operation}.i128(i128 %a, i128 %b, i128 %n)`, body);
}
