pragma circom 2.1.0;

// Batches of 4 operations, over 2^20 accounts. lib/rollup.circom has the statement.

include "lib/rollup.circom";

component main {public [domain, lock, sequence, oldRoot, newRoot, operations]} = Rollup(4, 20);
