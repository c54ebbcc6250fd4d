pragma circom 2.1.0;

// The product's circuit with small parameters, so that a proof takes seconds.

include "../../circuits/lib/rollup.circom";

component main {public [domain, lock, sequence, oldRoot, newRoot, operations]} = Rollup(2, 3);
