pragma circom 2.1.0;

// "I know the secret under `oldRoot`, and `newRoot` is that journal with the entry `data` added."
// The least that a track by proof needs: only the secret's holder can advance it, and each root covers all before it.
//
// Public, in this order: domain, oldRoot, newRoot, data.

include "circomlib/circuits/poseidon.circom";
include "lib/domains.circom";

template Journal() {
    signal input domain;
    signal input oldRoot;
    signal input newRoot;
    signal input data;

    signal input secret;
    // What `oldRoot` was made of. A first root has zeroes.
    signal input previousRoot;
    signal input previousData;

    signal before <== Poseidon(4)([JOURNAL_DOMAIN(), secret, previousRoot, previousData]);
    signal after <== Poseidon(4)([JOURNAL_DOMAIN(), secret, oldRoot, data]);
    before === oldRoot;
    after === newRoot;

    // The domain is opaque. A product keeps it in the constraints, where a linear use would be simplified away.
    signal binding <== domain * newRoot;
}

component main {public [domain, oldRoot, newRoot, data]} = Journal();
