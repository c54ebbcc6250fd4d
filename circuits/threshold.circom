pragma circom 2.1.0;

// "I know the value and the salt behind `commitment`, the value is at least `threshold`,
// and I say so for `account`."
//
// Public, in this order: commitment, threshold, account. Private: value, salt.

include "circomlib/circuits/poseidon.circom";
include "lib/domains.circom";
include "lib/range.circom";

template Threshold(bits) {
    signal input value;
    signal input salt;
    signal input threshold;
    signal input account;
    signal output commitment;

    AssertAtLeast(bits)(value, threshold);
    commitment <== Poseidon(3)([THRESHOLD_COMMITMENT_DOMAIN(), value, salt]);

    // The account is opaque. A product keeps it in the constraints, where a linear use would be simplified away.
    signal binding <== account * commitment;
}

component main {public [threshold, account]} = Threshold(128);
