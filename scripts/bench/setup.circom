pragma circom 2.1.0;

// "The holder of this key signed the hash of two numbers that I know."
// A typical mix of curve arithmetic, bit decompositions and hashes, at about 5,000 constraints.

include "circomlib/circuits/eddsaposeidon.circom";
include "circomlib/circuits/poseidon.circom";

template SignedPair() {
    signal input key[2];
    signal input pair[2];
    signal input r[2];
    signal input s;
    signal output tag;

    signal message <== Poseidon(2)(pair);
    EdDSAPoseidonVerifier()(1, key[0], key[1], s, r[0], r[1], message);
    tag <== Poseidon(5)([message, key[0], key[1], pair[0], pair[1]]);
}

component main {public [key]} = SignedPair();
