pragma circom 2.1.0;

include "circomlib/circuits/bitify.circom";
include "circomlib/circuits/poseidon.circom";

// The root above a leaf. `path` must be bits, from the leaf up: 1 where the node is a right child.
template MerkleRoot(depth) {
    signal input leaf;
    signal input path[depth];
    signal input siblings[depth];
    signal output root;

    signal nodes[depth + 1];
    signal swap[depth];
    nodes[0] <== leaf;
    for (var i = 0; i < depth; i++) {
        swap[i] <== path[i] * (siblings[i] - nodes[i]);
        nodes[i + 1] <== Poseidon(2)([nodes[i] + swap[i], siblings[i] - swap[i]]);
    }
    root <== nodes[depth];
}

// Holds when `oldRoot` has `oldLeaf` at `index`. Gives the root with `newLeaf` there instead.
template ReplaceLeaf(depth) {
    signal input oldRoot;
    signal input index;
    signal input oldLeaf;
    signal input newLeaf;
    signal input siblings[depth];
    signal output newRoot;

    signal path[depth] <== Num2Bits(depth)(index);
    signal found <== MerkleRoot(depth)(oldLeaf, path, siblings);
    found === oldRoot;
    newRoot <== MerkleRoot(depth)(newLeaf, path, siblings);
}
