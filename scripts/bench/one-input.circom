pragma circom 2.1.0;

// "I know what `hash` is the hash of." Its one public signal is as wide as the field, as a real one would be.

include "circomlib/circuits/poseidon.circom";

template Preimage() {
    signal input secret;
    signal output hash <== Poseidon(1)([secret]);
}

component main = Preimage();
