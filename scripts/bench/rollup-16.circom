pragma circom 2.1.0;

include "../../circuits/lib/rollup.circom";

component main {public [domain, lock, sequence, oldRoot, newRoot, operations]} = Rollup(16, 20);
