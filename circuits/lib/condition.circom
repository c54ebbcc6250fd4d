pragma circom 2.1.0;

include "circomlib/circuits/comparators.circom";
include "bits.circom";
include "range.circom";

// Holds when a claim meets a condition. `kind` must fit 3 bits, and `value` 248.
// `shape` is the kind that a test wants (3 bits), then a bit for each of these:
//   active     there is a condition; with no other bit, it says only that the claim exists
//   range      the value is from values[0] to values[1]
//   set        the value is one of `values`
//   negated    the test fails instead
//   disclosed  the kind and the value are revealed
template AssertMeets(size) {
    signal input shape;
    signal input values[size];
    signal input kind;
    signal input value;
    signal output isActive;
    // The kind above the value, or zero.
    signal output disclosed;

    signal bits[6] <== Unpack(6, [3, 1, 1, 1, 1, 1])(shape);
    signal (wanted, isRange, isSet, isNegated, isDisclosed);
    (wanted, isActive, isRange) <== (bits[0], bits[1], bits[2]);
    (isSet, isNegated, isDisclosed) <== (bits[3], bits[4], bits[5]);
    // An inactive claim is the prover's invention, and is neither tested nor shown.
    (1 - isActive) * (isRange + isSet + isDisclosed) === 0;
    (isRange + isSet) * (kind - wanted) === 0;

    signal inRange <== IsBetween(64)(isRange * value, isRange * values[0], isRange * values[1]);
    isRange * (inRange + isNegated - 1) === 0;

    signal products[size];
    products[0] <== value - values[0];
    for (var i = 1; i < size; i++) products[i] <== products[i - 1] * (value - values[i]);
    signal inSet <== IsZero()(products[size - 1]);
    isSet * (inSet + isNegated - 1) === 0;

    disclosed <== isDisclosed * (kind * (1 << 248) + value);
}

// 1 if low <= value <= high, and otherwise 0. Holds only if all three are below 2^bits.
template IsBetween(bits) {
    signal input value;
    signal input low;
    signal input high;
    signal output out;

    AssertFits(bits)(value);
    AssertFits(bits)(low);
    AssertFits(bits)(high);
    signal fromLow <== LessEqThan(bits)([low, value]);
    signal toHigh <== LessEqThan(bits)([value, high]);
    out <== fromLow * toHigh;
}
