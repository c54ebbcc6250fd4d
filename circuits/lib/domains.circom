pragma circom 2.1.0;

// The first input of every hash says what the hash is for, so that none can pass for another.
// A tag is its name in ASCII, read as a big-endian integer. Tags are permanent: add, never change.

// "proofrail/threshold/v1"
function THRESHOLD_COMMITMENT_DOMAIN() {
    return 0x70726f6f667261696c2f7468726573686f6c642f7631;
}

// "proofrail/attestor/v1"
function ATTESTOR_DOMAIN() {
    return 0x70726f6f667261696c2f6174746573746f722f7631;
}

// "proofrail/payee/v1"
function PAYEE_DOMAIN() {
    return 0x70726f6f667261696c2f70617965652f7631;
}

// "proofrail/receipt/v1"
function RECEIPT_DOMAIN() {
    return 0x70726f6f667261696c2f726563656970742f7631;
}

// "proofrail/payment-nullifier/v1"
function PAYMENT_NULLIFIER_DOMAIN() {
    return 0x70726f6f667261696c2f7061796d656e742d6e756c6c69666965722f7631;
}
