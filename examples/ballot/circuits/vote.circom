pragma circom 2.1.0;

// "I know the secret of one of the voters under `root`. In the ballot `scope`, that voter's nullifier is `nullifier`,
// and they vote for `choice`."
//
// Public, in this order: nullifier, root, scope, choice. Private: secret, index, siblings.

include "circomlib/circuits/bitify.circom";
include "circomlib/circuits/poseidon.circom";
include "proofrail/circuits/lib/merkle.circom";

template Vote(depth) {
    signal input root;
    signal input scope;
    signal input choice;
    signal input secret;
    signal input index;
    signal input siblings[depth];
    signal output nullifier;

    // A hash's first input says what it is for: "ballot/voter/v1" and "ballot/nullifier/v1", in ASCII.
    var VOTER = 0x62616c6c6f742f766f7465722f7631;
    var NULLIFIER = 0x62616c6c6f742f6e756c6c69666965722f7631;

    signal commitment <== Poseidon(2)([VOTER, secret]);
    signal path[depth] <== Num2Bits(depth)(index);
    signal found <== MerkleRoot(depth)(commitment, path, siblings);
    found === root;

    // Not of the index, the root or the choice: a voter could pick another of those, and vote again.
    nullifier <== Poseidon(3)([NULLIFIER, secret, scope]);

    // The contract checks the choice. A product keeps it in the constraints, so the proof holds for no other.
    signal binding <== choice * nullifier;
}

// Room for 1,024 voters. The contract, the program and the app file have the same depth.
component main {public [root, scope, choice]} = Vote(10);
