import { type Definition, routine } from "./module.ts";
import { BUILTINS } from "./target.ts";

// The three float operations in `Rent::minimum_balance`. Any other stops the build.

export function floatMultiply(): Definition {
  const body = `
    %result = call double @${BUILTINS.fmul}(double %a, double %b)
    ret double %result`;
  return routine("double @lowered.fmul(double %a, double %b)", body);
}

export function unsignedToFloat(bits: number): Definition {
  const body = `
    %wide = ${bits === 64 ? "bitcast" : "zext"} i${bits} %a to i64
    %result = call double @${BUILTINS.uitofp}(i64 %wide)
    ret double %result`;
  return routine(`double @lowered.uitofp.i${bits}(i${bits} %a)`, body);
}

/** Rust's `as u64`: toward zero, 0 for a negative number or NaN, and `u64::MAX` from 2^64 up. */
export function saturatingFloatToUnsigned(): Definition {
  // Read as unsigned integers, the positive doubles are in order, and NaNs and negatives come after infinity.
  const [one, twoTo64, infinity] = [1023n, 1087n, 2047n].map((exponent) => exponent << 52n);
  const body = `
    %bits = bitcast double %a to i64
    %fraction = icmp ult i64 %bits, ${one}
    %unordered = icmp ugt i64 %bits, ${infinity}
    %zero = or i1 %fraction, %unordered
    br i1 %zero, label %done, label %positive
    positive:
    %huge = icmp uge i64 %bits, ${twoTo64}
    br i1 %huge, label %done, label %convert
    convert:
    %mantissa = shl i64 %bits, 11
    %significand = or i64 %mantissa, ${-(2n ** 63n)}
    %exponent = lshr i64 %bits, 52
    %amount = sub i64 ${1023 + 63}, %exponent
    %whole = lshr i64 %significand, %amount
    br label %done
    done:
    %result = phi i64 [ 0, %entry ], [ -1, %positive ], [ %whole, %convert ]
    ret i64 %result`;
  return routine("i64 @lowered.fptoui.sat(double %a)", body);
}
