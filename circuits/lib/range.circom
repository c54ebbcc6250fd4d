pragma circom 2.1.0;

include "circomlib/circuits/bitify.circom";

// Holds when 0 <= in < 2^bits.
template AssertFits(bits) {
    // From 254 bits on, a field element can have two decompositions.
    assert(bits <= 253);
    signal input in;

    _ <== Num2Bits(bits)(in);
}

// Holds when 0 <= minimum <= value < 2^bits.
template AssertAtLeast(bits) {
    // A negative difference wraps to above p - 2^bits, which must itself be out of range.
    assert(bits <= 252);
    signal input value;
    signal input minimum;

    AssertFits(bits)(value);
    AssertFits(bits)(minimum);
    AssertFits(bits)(value - minimum);
}
