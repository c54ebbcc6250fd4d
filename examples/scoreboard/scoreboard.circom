pragma circom 2.1.0;

// "One of the two teams under `oldRoot` scored 1, 2 or 3 points, and `newRoot` is the score after that."
// The score stays private. `data` commits to the play, so that the referee can show it later.

include "circomlib/circuits/bitify.circom";
include "circomlib/circuits/poseidon.circom";

template Scoreboard() {
    // A track gives every circuit these four, in this order.
    signal input domain;
    signal input oldRoot;
    signal input newRoot;
    signal input data;

    // Only the referee has the salt, so only the referee can advance the track.
    signal input salt;
    signal input score[2];
    signal input team;
    signal input points;

    var (ROOT_TAG, PLAY_TAG) = (1, 2);
    signal before <== Poseidon(4)([ROOT_TAG, salt, score[0], score[1]]);
    before === oldRoot;

    team * (team - 1) === 0;
    signal twoOrThree <== (points - 2) * (points - 3);
    twoOrThree * (points - 1) === 0;
    signal away <== team * points;
    var next[2] = [score[0] + points - away, score[1] + away];
    for (var i = 0; i < 2; i++) _ <== Num2Bits(16)(next[i]);

    signal after <== Poseidon(4)([ROOT_TAG, salt, next[0], next[1]]);
    after === newRoot;
    // With the domain in it, two equal plays have different commitments.
    signal play <== Poseidon(5)([PLAY_TAG, salt, domain, team, points]);
    play === data;
}

component main {public [domain, oldRoot, newRoot, data]} = Scoreboard();
