pragma circom 2.1.0;

// "The attestor that `rail` names signed a receipt of a completed payment to the account behind `payee`, by the rail's
// method and in its currency. The payment carries the reference in `claim`, is of at least its amount, and was made
// inside its window."
//
// Public, in this order: nullifier, payee, rail, claim. Each public input costs both chains a multiplication, so
// the last two are packed:
//   rail   attestor (160 bits), currency (24), method (64)
//   claim  reference (120 bits), amount due in minor units (48), the window's first and last second (40 each)

include "circomlib/circuits/poseidon.circom";
include "lib/bits.circom";
include "lib/domains.circom";
include "lib/range.circom";
include "lib/signature.circom";

template Payment() {
    signal input payee;
    signal input rail;
    signal input claim;
    signal output nullifier;

    // The receipt. `payment` is the bank's id under the attestor's keyed hash, so it cannot be guessed.
    signal input payment;
    signal input account;
    signal input amount;
    signal input paidAt;
    signal input completed;
    signal input attestorKey[2];
    signal input signature[3];
    // The rest of the seller's commitment.
    signal input name;
    signal input salt;

    signal (attestor, currency, method, reference, due, opens, closes);
    signal railParts[3] <== Unpack(3, [160, 24, 64])(rail);
    signal claimParts[4] <== Unpack(4, [120, 48, 40, 40])(claim);
    (attestor, currency, method) <== (railParts[0], railParts[1], railParts[2]);
    (reference, due, opens, closes) <== (claimParts[0], claimParts[1], claimParts[2], claimParts[3]);

    signal signer <== LowBits(160)(Poseidon(3)([ATTESTOR_DOMAIN(), attestorKey[0], attestorKey[1]]));
    signer === attestor;

    signal receipt <== Poseidon(9)(
        [RECEIPT_DOMAIN(), payment, account, method, currency, amount, paidAt, reference, completed]
    );
    AssertSigned()(attestorKey, signature, receipt);

    signal commitment <== Poseidon(4)([PAYEE_DOMAIN(), account, name, salt]);
    commitment === payee;
    completed === 1;
    AssertAtLeast(48)(amount, due);
    AssertAtLeast(40)(paidAt, opens);
    AssertAtLeast(40)(closes, paidAt);

    // With the attestor in it, none can spend the nullifiers of another's payments.
    nullifier <== Poseidon(3)([PAYMENT_NULLIFIER_DOMAIN(), attestor, payment]);
}

component main {public [payee, rail, claim]} = Payment();
