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

// "proofrail/rollup-key/v1"
function ROLLUP_KEY_DOMAIN() {
    return 0x70726f6f667261696c2f726f6c6c75702d6b65792f7631;
}

// "proofrail/rollup-lock/v1"
function ROLLUP_LOCK_DOMAIN() {
    return 0x70726f6f667261696c2f726f6c6c75702d6c6f636b2f7631;
}

// "proofrail/rollup-operation/v2". Version 1 signed no epoch and no last batch.
function ROLLUP_OPERATION_DOMAIN() {
    return 0x70726f6f667261696c2f726f6c6c75702d6f7065726174696f6e2f7632;
}

// "rollup/leaf/1". It is short because it shares an input: the contracts have Poseidon only for two.
function ROLLUP_LEAF_DOMAIN() {
    return 0x726f6c6c75702f6c6561662f31;
}

// "proofrail/journal/v1"
function JOURNAL_DOMAIN() {
    return 0x70726f6f667261696c2f6a6f75726e616c2f7631;
}

// "proofrail/issuer-key/v1"
function ISSUER_KEY_DOMAIN() {
    return 0x70726f6f667261696c2f6973737565722d6b65792f7631;
}

// "proofrail/holder-key/v1"
function HOLDER_KEY_DOMAIN() {
    return 0x70726f6f667261696c2f686f6c6465722d6b65792f7631;
}

// "proofrail/credential/v1"
function CREDENTIAL_DOMAIN() {
    return 0x70726f6f667261696c2f63726564656e7469616c2f7631;
}

// "proofrail/claim/v1"
function CLAIM_DOMAIN() {
    return 0x70726f6f667261696c2f636c61696d2f7631;
}

// "proofrail/unrevoked/v1"
function UNREVOKED_DOMAIN() {
    return 0x70726f6f667261696c2f756e7265766f6b65642f7631;
}

// "proofrail/condition/v1"
function CONDITION_DOMAIN() {
    return 0x70726f6f667261696c2f636f6e646974696f6e2f7631;
}

// "proofrail/condition-values/v1"
function CONDITION_VALUES_DOMAIN() {
    return 0x70726f6f667261696c2f636f6e646974696f6e2d76616c7565732f7631;
}

// "proofrail/request/v1"
function REQUEST_DOMAIN() {
    return 0x70726f6f667261696c2f726571756573742f7631;
}

// "proofrail/credential-use/v1"
function CREDENTIAL_NULLIFIER_DOMAIN() {
    return 0x70726f6f667261696c2f63726564656e7469616c2d7573652f7631;
}

// "proofrail/policy-request/v1"
function POLICY_REQUEST_DOMAIN() {
    return 0x70726f6f667261696c2f706f6c6963792d726571756573742f7631;
}
