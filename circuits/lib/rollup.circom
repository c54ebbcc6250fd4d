pragma circom 2.1.0;

// "Whoever knows the secret behind `lock` applied `operations`, in order, to the accounts under `oldRoot`, and got
// `newRoot`. Each transfer and withdrawal was signed by its account's key, for `domain` and the account's next nonce."
//
// Public, in this order: domain, lock, sequence, oldRoot, newRoot, operations. So the data that goes on chain is itself
// the statement, and nothing has to hash it. The contract builds each operation, and takes those of the first three
// kinds only from the head of its queue:
//   kind (8 bits), account (32), to (32), amount (112), fee (64)
//   0 padding   1 open, with the account's key in place of the last three   2 deposit
//   3 exit, of the whole balance   4 transfer   5 withdraw

include "circomlib/circuits/comparators.circom";
include "circomlib/circuits/poseidon.circom";
include "bits.circom";
include "domains.circom";
include "merkle.circom";
include "range.circom";
include "signature.circom";

// An account that is not open has zeroes. The range checks refuse an overdraft and an overflow in a new leaf, and give
// an old one a single reading.
template AccountLeaf() {
    signal input key;
    signal input nonce;
    signal input balance;
    signal output leaf;

    AssertFits(32)(nonce);
    AssertFits(112)(balance);
    leaf <== Poseidon(2)([key, (ROLLUP_LEAF_DOMAIN() * 2 ** 32 + nonce) * 2 ** 112 + balance]);
}

template Operation(depth) {
    signal input domain;
    signal input oldRoot;
    signal input operation;
    // Each account is a key, a nonce and a balance.
    signal input sender[3];
    signal input senderSiblings[depth];
    signal input recipient[3];
    signal input recipientSiblings[depth];
    signal input publicKey[2];
    signal input signature[3];
    signal output newRoot;

    signal (kind, account, to, amount, fee);
    signal parts[5] <== Unpack(5, [8, 32, 32, 112, 64])(operation);
    (kind, account, to, amount, fee) <== (parts[0], parts[1], parts[2], parts[3], parts[4]);
    signal is[6];
    for (var i = 0; i < 6; i++) is[i] <== IsEqual()([kind, i]);
    is[0] + is[1] + is[2] + is[3] + is[4] + is[5] === 1;
    var (isOpen, isDeposit, isExit, isTransfer, isSigned) = (is[1], is[2], is[3], is[4], is[4] + is[5]);

    var (key, nonce, balance) = (sender[0], sender[1], sender[2]);
    signal message <== Poseidon(4)([ROLLUP_OPERATION_DOMAIN(), domain, operation, nonce]);
    AssertSignedIf()(isSigned, publicKey, signature, message);
    signal signer <== LowBits(208)(Poseidon(3)([ROLLUP_KEY_DOMAIN(), publicKey[0], publicKey[1]]));
    isSigned * (signer - key) === 0;

    isOpen * key === 0;
    signal newKey <== key + isOpen * ((to * 2 ** 112 + amount) * 2 ** 64 + fee);
    signal charged <== isSigned * fee;
    signal newBalance <== balance - charged + (isDeposit - isExit - isSigned) * amount;
    isExit * newBalance === 0;
    signal between <== ReplaceLeaf(depth)(
        oldRoot,
        account,
        AccountLeaf()(key, nonce, balance),
        AccountLeaf()(newKey, nonce + isSigned, newBalance),
        senderSiblings
    );

    // The recipient is read after the sender is written, so a transfer to oneself is no special case. An operation
    // with no recipient rewrites account 0 as it is.
    signal isAbsent <== IsZero()(recipient[0]);
    isSigned * isAbsent === 0;
    newRoot <== ReplaceLeaf(depth)(
        between,
        isSigned * to,
        AccountLeaf()(recipient[0], recipient[1], recipient[2]),
        AccountLeaf()(recipient[0], recipient[1], recipient[2] + isTransfer * amount),
        recipientSiblings
    );
}

template Rollup(size, depth) {
    signal input domain;
    signal input lock;
    signal input sequence;
    signal input oldRoot;
    signal input newRoot;
    signal input operations[size];

    signal input secret;
    signal input senders[size][3];
    signal input senderSiblings[size][depth];
    signal input recipients[size][3];
    signal input recipientSiblings[size][depth];
    signal input publicKeys[size][2];
    signal input signatures[size][3];

    signal opened <== Poseidon(2)([ROLLUP_LOCK_DOMAIN(), secret]);
    opened === lock;
    // A deposit and an exit can bring a root back, so only the batch's number keeps its proof from being used again.
    signal sequenceSquared <== sequence * sequence;

    signal roots[size + 1];
    roots[0] <== oldRoot;
    for (var i = 0; i < size; i++) {
        roots[i + 1] <== Operation(depth)(
            domain,
            roots[i],
            operations[i],
            senders[i],
            senderSiblings[i],
            recipients[i],
            recipientSiblings[i],
            publicKeys[i],
            signatures[i]
        );
    }
    roots[size] === newRoot;
}
