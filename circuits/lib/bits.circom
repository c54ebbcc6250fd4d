pragma circom 2.1.0;

include "circomlib/circuits/bitify.circom";

// Cuts a number into parts of these widths, the most significant first. Holds only if it has no further bits.
template Unpack(count, widths) {
    signal input in;
    signal output parts[count];

    var total = 0;
    for (var i = 0; i < count; i++) total += widths[i];
    // From 254 bits on, a field element can have two decompositions.
    assert(total <= 253);
    signal bits[total] <== Num2Bits(total)(in);

    var offset = total;
    for (var i = 0; i < count; i++) {
        offset -= widths[i];
        var part = 0;
        for (var j = 0; j < widths[i]; j++) part += bits[offset + j] * (1 << j);
        parts[i] <== part;
    }
}

// The lowest bits of any field element, from its one decomposition below the field order.
template LowBits(width) {
    signal input in;
    signal output out;

    signal bits[254] <== Num2Bits_strict()(in);
    var sum = 0;
    for (var i = 0; i < width; i++) sum += bits[i] * (1 << i);
    out <== sum;
}
