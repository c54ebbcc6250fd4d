pragma circom 2.1.0;

// Signed integers, for the circuits that policies compile to. A negative number is the field's order less its size.

include "circomlib/circuits/bitify.circom";
include "circomlib/circuits/comparators.circom";
include "range.circom";

// 1 if in < 0, and otherwise 0. Holds only if -2^bits <= in < 2^bits.
template IsNegative(bits) {
    assert(bits <= 252);
    signal input in;
    signal output out;

    signal digits[bits + 1] <== Num2Bits(bits + 1)(in + 2 ** bits);
    out <== 1 - digits[bits];
}

// The quotient, rounded towards zero, or zero if the divisor is. Each operand's size must be below 2 to its bits.
template Divide(dividendBits, divisorBits) {
    // So that the quotient times the divisor cannot wrap round the field.
    assert(dividendBits + divisorBits <= 250);
    signal input dividend;
    signal input divisor;
    signal output out;

    signal negatives[2];
    negatives[0] <== IsNegative(dividendBits)(dividend);
    negatives[1] <== IsNegative(divisorBits)(divisor);
    signal dividendSign <== 1 - 2 * negatives[0];
    signal divisorSign <== 1 - 2 * negatives[1];
    signal byZero <== IsZero()(divisor);
    signal whole <== dividend * dividendSign;
    // Dividing by one in place of zero leaves the prover no choice of quotient there either.
    signal part <== divisor * divisorSign + byZero;

    signal quotient <-- whole \ part;
    signal remainder <== whole - quotient * part;
    AssertFits(dividendBits)(quotient);
    AssertFits(divisorBits)(remainder);
    AssertFits(divisorBits)(part - 1 - remainder);

    signal sign <== dividendSign * divisorSign;
    signal size <== quotient * (1 - byZero);
    out <== sign * size;
}
