pragma circom 2.1.0;

include "circomlib/circuits/bitify.circom";
include "circomlib/circuits/comparators.circom";
include "circomlib/circuits/poseidon.circom";
include "bits.circom";
include "domains.circom";
include "merkle.circom";
include "range.circom";
include "signature.circom";

// Holds when the key that `signer` names signed a credential of this type, with these claims, for the holder of
// `secret`; when it is in date at the time in `signer`; and when its serial is not revoked under `revocationRoot`.
// `signer` is the key's id (160 bits), then Unix seconds (40).
template HeldCredential(revocationDepth) {
    signal input signer;
    signal input revocationRoot;
    signal input credentialType;
    signal input claimsRoot;
    signal input validFrom;
    signal input validUntil;
    signal input serial;
    signal input secret;
    signal input issuerKey[2];
    signal input signature[3];
    signal input gap[2];
    signal input gapIndex;
    signal input gapSiblings[revocationDepth];
    // What the issuer signed.
    signal output message;

    signal parts[2] <== Unpack(2, [160, 40])(signer);
    signal keyId <== LowBits(160)(Poseidon(3)([ISSUER_KEY_DOMAIN(), issuerKey[0], issuerKey[1]]));
    keyId === parts[0];

    signal holder <== Poseidon(2)([HOLDER_KEY_DOMAIN(), secret]);
    message <== Poseidon(7)([CREDENTIAL_DOMAIN(), claimsRoot, credentialType, validFrom, validUntil, holder, serial]);
    AssertSigned()(issuerKey, signature, message);

    AssertAtLeast(40)(parts[1], validFrom);
    AssertAtLeast(40)(validUntil, parts[1]);
    AssertUnrevoked(revocationDepth)(revocationRoot, serial, gap, gapIndex, gapSiblings);
}

// The tree's leaves are the runs of serials between the revoked ones, each as its first and its last.
// A root of zero stands for an issuer that has revoked nothing.
template AssertUnrevoked(depth) {
    signal input root;
    signal input serial;
    signal input gap[2];
    signal input index;
    signal input siblings[depth];

    AssertAtLeast(64)(serial, gap[0]);
    AssertAtLeast(64)(gap[1], serial);
    signal leaf <== Poseidon(3)([UNREVOKED_DOMAIN(), gap[0], gap[1]]);
    signal found <== MerkleRoot(depth)(leaf, Num2Bits(depth)(index), siblings);
    (found - root) * root === 0;
}

// Where the bit `enabled` is 1, holds when the claim at `path` has this kind and value.
template AssertClaimIf(depth) {
    signal input enabled;
    signal input claimsRoot;
    signal input path;
    signal input kind;
    signal input value;
    signal input index;
    signal input siblings[depth];

    AssertFits(3)(kind);
    AssertFits(248)(value);
    signal leaf <== Poseidon(4)([CLAIM_DOMAIN(), path, kind, value]);
    signal found <== MerkleRoot(depth)(leaf, Num2Bits(depth)(index), siblings);
    (found - claimsRoot) * enabled === 0;
}

// One value for each credential and scope, or zero where the scope is. The message fixes the secret, so the holder has
// no choice in it; without the secret, the issuer cannot recognise it.
template CredentialNullifier() {
    signal input secret;
    signal input message;
    signal input scope;
    signal output out;

    signal isUnscoped <== IsZero()(scope);
    signal hash <== Poseidon(4)([CREDENTIAL_NULLIFIER_DOMAIN(), secret, message, scope]);
    out <== hash * (1 - isUnscoped);
}
