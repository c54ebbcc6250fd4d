pragma circom 2.1.0;

// One condition of the `credential` circuit, without the hashes around it.
include "../../circuits/lib/condition.circom";

component main = AssertMeets(30);
