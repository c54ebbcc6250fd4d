pragma circom 2.1.0;

// The first input of every hash says what the hash is for, so that none can pass for another.
// A tag is its name in ASCII, read as a big-endian integer. Tags are permanent: add, never change.

// "proofrail/threshold/v1"
function THRESHOLD_COMMITMENT_DOMAIN() {
    return 0x70726f6f667261696c2f7468726573686f6c642f7631;
}
