pragma circom 2.1.0;

include "circomlib/circuits/babyjub.circom";
include "circomlib/circuits/eddsaposeidon.circom";

// Holds when `signature`, which is R's two coordinates and S, is this Baby Jubjub key's for `message`.
template AssertSigned() {
    signal input key[2];
    signal input signature[3];
    signal input message;

    AssertSignedIf()(1, key, signature, message);
}

// The same where `enabled`, which must be a bit, is 1. Otherwise any two points of the curve's subgroup will do.
template AssertSignedIf() {
    signal input enabled;
    signal input key[2];
    signal input signature[3];
    signal input message;

    // circomlib's verifier takes both points on trust, and its additions are complete only on the curve.
    BabyCheck()(key[0], key[1]);
    BabyCheck()(signature[0], signature[1]);
    EdDSAPoseidonVerifier()(enabled, key[0], key[1], signature[2], signature[0], signature[1], message);
}
