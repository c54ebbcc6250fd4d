pragma circom 2.1.0;

template Thousand() {
    signal input in[2];
    signal output out[2];

    signal links[1002];
    for (var i = 0; i < 2; i++) links[i] <== in[i];
    for (var i = 2; i < 1002; i++) links[i] <== (links[i - 1] + 1) * (links[i - 2] + 2);
    out <== [links[1000], links[1001]];
}

// N thousand constraints, in parts, which circom compiles far sooner than one long template. Every wire has a full-size
// value, and is in both the A and the B matrix: the prover's worst case.
template Chain(N) {
    signal input seed[2];
    signal output last;

    signal pairs[N + 1][2];
    pairs[0] <== seed;
    for (var i = 0; i < N; i++) pairs[i + 1] <== Thousand()(pairs[i]);
    last <== pairs[N][1];
}
