pragma circom 2.1.0;

// "Whoever knows the secret behind `lock` applied `operations`, in order, to the accounts under `oldRoot`, and got
// `newRoot`. Each transfer and withdrawal was signed by its account's key, for `domain`, the account's epoch and its
// next nonce, and for batches up to one that is not before `sequence`."
//
// Public, in this order: domain, lock, sequence, oldRoot, newRoot, operations. So the data that goes on chain is itself
// the statement, and nothing has to hash it. The contract builds each operation, and takes all but the signed
// ones only from the head of its queue:
//   kind (8 bits), account (32), to (32), amount (112), fee (64)
//   0 padding   1 open, with the account's key in place of the last three   2 deposit
//   3 exit, of the whole balance   4 transfer   5 withdraw   6 rekey, with the new key as in an opening
//
// An account's signer is its epoch (40 bits) and its key (208). An exit and a new key each start the next epoch, which
// voids all that was signed before. A batch can hold one of each for an account, so 2^32 batches leave room.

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
    signal input signer;
    signal input nonce;
    signal input balance;
    signal output leaf;

    AssertFits(32)(nonce);
    AssertFits(112)(balance);
    leaf <== Poseidon(2)([signer, (ROLLUP_LEAF_DOMAIN() * 2 ** 32 + nonce) * 2 ** 112 + balance]);
}

// `sequence` must fit 32 bits.
template Operation(depth) {
    signal input domain;
    signal input sequence;
    signal input oldRoot;
    signal input operation;
    // Each account is a signer, a nonce and a balance.
    signal input sender[3];
    signal input senderSiblings[depth];
    signal input recipient[3];
    signal input recipientSiblings[depth];
    signal input lastSequence;
    signal input publicKey[2];
    signal input signature[3];
    signal output newRoot;

    signal (kind, account, to, amount, fee);
    signal parts[5] <== Unpack(5, [8, 32, 32, 112, 64])(operation);
    (kind, account, to, amount, fee) <== (parts[0], parts[1], parts[2], parts[3], parts[4]);
    signal is[7];
    for (var i = 0; i < 7; i++) is[i] <== IsEqual()([kind, i]);
    is[0] + is[1] + is[2] + is[3] + is[4] + is[5] + is[6] === 1;
    var (isOpen, isDeposit, isExit, isTransfer, isRekey) = (is[1], is[2], is[3], is[4], is[6]);
    var isSigned = is[4] + is[5];

    signal signer[2] <== Unpack(2, [40, 208])(sender[0]);
    var (epoch, key, nonce, balance) = (signer[0], signer[1], sender[1], sender[2]);
    var life = (epoch * 2 ** 32 + lastSequence) * 2 ** 32 + nonce;
    signal message <== Poseidon(4)([ROLLUP_OPERATION_DOMAIN(), domain, operation, life]);
    AssertSignedIf()(isSigned, publicKey, signature, message);
    signal signedBy <== LowBits(208)(Poseidon(3)([ROLLUP_KEY_DOMAIN(), publicKey[0], publicKey[1]]));
    isSigned * (signedBy - key) === 0;
    AssertFits(32)(lastSequence);
    AssertFits(32)(isSigned * (lastSequence - sequence));

    isOpen * key === 0;
    signal newKey <== key + (isOpen + isRekey) * ((to * 2 ** 112 + amount) * 2 ** 64 + fee - key);
    signal charged <== isSigned * fee;
    signal newBalance <== balance - charged + (isDeposit - isExit - isSigned) * amount;
    isExit * newBalance === 0;
    signal between <== ReplaceLeaf(depth)(
        oldRoot,
        account,
        AccountLeaf()(sender[0], nonce, balance),
        AccountLeaf()((epoch + isExit + isRekey) * 2 ** 208 + newKey, nonce + isSigned, newBalance),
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
    signal input lastSequences[size];
    signal input publicKeys[size][2];
    signal input signatures[size][3];

    signal opened <== Poseidon(2)([ROLLUP_LOCK_DOMAIN(), secret]);
    opened === lock;
    AssertFits(32)(sequence);

    signal roots[size + 1];
    roots[0] <== oldRoot;
    for (var i = 0; i < size; i++) {
        roots[i + 1] <== Operation(depth)(
            domain,
            sequence,
            roots[i],
            operations[i],
            senders[i],
            senderSiblings[i],
            recipients[i],
            recipientSiblings[i],
            lastSequences[i],
            publicKeys[i],
            signatures[i]
        );
    }
    roots[size] === newRoot;
}
