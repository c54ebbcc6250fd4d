pragma circom 2.1.0;

// "I hold the key of a credential that the key in `signer` signed. At the time in `signer` it is in date, and it is not
// revoked under `revocationRoot`. Its type and its claims meet `request`."
//
// Public, in this order:
//   request         the hash of a type, a scope and four conditions
//   revocationRoot  the issuer's
//   signer          the id of the issuer's key (160 bits), then Unix seconds (40)
//   binding         whom or what the proof is for
//   nullifier       zero unless the request has a scope
//   disclosed[4]    zero unless that condition discloses its claim

include "circomlib/circuits/poseidon.circom";
include "lib/condition.circom";
include "lib/credential.circom";
include "lib/domains.circom";

// Poseidon takes at most 16 inputs, so the 30 values are hashed in halves, each under its tag.
template ConditionHash() {
    signal input path;
    signal input shape;
    signal input values[30];
    signal output out;

    component halves[2];
    for (var half = 0; half < 2; half++) {
        halves[half] = Poseidon(16);
        halves[half].inputs[0] <== CONDITION_VALUES_DOMAIN();
        for (var i = 0; i < 15; i++) halves[half].inputs[i + 1] <== values[15 * half + i];
    }
    out <== Poseidon(5)([CONDITION_DOMAIN(), path, shape, halves[0].out, halves[1].out]);
}

template Credential(claimDepth, revocationDepth) {
    signal input request;
    signal input revocationRoot;
    signal input signer;
    signal input binding;
    signal input nullifier;
    signal input disclosed[4];

    // What `request` is the hash of.
    signal input credentialType;
    signal input scope;
    signal input paths[4];
    signal input shapes[4];
    signal input values[4][30];

    // The credential, and the claim that each condition is about.
    signal input claimsRoot;
    signal input validFrom;
    signal input validUntil;
    signal input serial;
    signal input issuerKey[2];
    signal input signature[3];
    signal input claimKinds[4];
    signal input claimValues[4];
    signal input claimIndexes[4];
    signal input claimSiblings[4][claimDepth];

    signal input secret;
    signal input gap[2];
    signal input gapIndex;
    signal input gapSiblings[revocationDepth];

    signal message <== HeldCredential(revocationDepth)(
        signer, revocationRoot, credentialType, claimsRoot, validFrom, validUntil, serial, secret,
        issuerKey, signature, gap, gapIndex, gapSiblings
    );
    signal use <== CredentialNullifier()(secret, message, scope);
    use === nullifier;

    signal (isActive[4], shown[4], hashes[4]);
    for (var i = 0; i < 4; i++) {
        (isActive[i], shown[i]) <== AssertMeets(30)(shapes[i], values[i], claimKinds[i], claimValues[i]);
        shown[i] === disclosed[i];
        AssertClaimIf(claimDepth)(
            isActive[i], claimsRoot, paths[i], claimKinds[i], claimValues[i], claimIndexes[i], claimSiblings[i]
        );
        hashes[i] <== ConditionHash()(paths[i], shapes[i], values[i]);
    }
    signal asked <== Poseidon(7)([REQUEST_DOMAIN(), credentialType, scope, hashes[0], hashes[1], hashes[2], hashes[3]]);
    asked === request;

    // So that the binding is in a constraint, whatever tool makes the key.
    signal bindingSquared <== binding * binding;
}

component main {public [request, revocationRoot, signer, binding, nullifier, disclosed]} = Credential(7, 20);
