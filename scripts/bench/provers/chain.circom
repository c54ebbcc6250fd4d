pragma circom 2.1.0;

// N constraints. Every wire has a full-size value, and is in both the A and the B matrix: the prover's worst case.
template Chain(N) {
    signal input seed[2];
    signal output last;

    signal links[N - 1];
    links[0] <== seed[0] * seed[1];
    links[1] <== links[0] * seed[1];
    for (var i = 2; i < N - 1; i++) links[i] <== (links[i - 1] + 1) * (links[i - 2] + 2);
    last <== links[N - 2] * links[N - 2];
}
