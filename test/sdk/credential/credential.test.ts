import { contexts } from "@digitalbazaar/credentials-context";
import { DataIntegrityProof } from "@digitalbazaar/data-integrity";
import { createVerifyCryptosuite } from "@digitalbazaar/eddsa-jcs-2022-cryptosuite";
import { expect } from "chai";
import signatures from "jsonld-signatures";
import { openCredential } from "../../../sdk/credential/credential.ts";
import { secure } from "../../../sdk/credential/data-integrity.ts";
import { CredentialKey } from "../../../sdk/credential/keys.ts";
import { checkShowable } from "../../../sdk/credential/witness.ts";
import { ADULT, CLAIMS, holdingFrom, TYPE } from "../../credential/office.ts";
import { refused } from "../../support/refusal.ts";

describe("a credential", () => {
  const issuerKey = new CredentialKey();
  const { key, credential } = holdingFrom(issuerKey, { validFrom: 1000, validUntil: 2000 });
  const changed = { ...credential, credentialSubject: { ...credential.credentialSubject, score: 9 } };

  it("is checked by an ordinary Data Integrity verifier, which knows only did:key", async () => {
    const { issuer, proof } = credential;
    const [id, publicKeyMultibase] = [proof.verificationMethod, issuer.slice("did:key:".length)];
    const method = {
      "@context": "https://w3id.org/security/multikey/v1",
      type: "Multikey",
      id,
      controller: issuer,
      publicKeyMultibase,
    };
    const verify = (document) =>
      signatures.verify(structuredClone(document), {
        suite: new DataIntegrityProof({ cryptosuite: createVerifyCryptosuite() }),
        purpose: new signatures.purposes.AssertionProofPurpose({ controller: { id: issuer, assertionMethod: [id] } }),
        documentLoader: async (url) => ({ documentUrl: url, document: contexts.get(url) ?? method }),
      });
    expect([(await verify(credential)).verified, (await verify(changed)).verified]).to.deep.equal([true, false]);
    expect(credential["@context"].every((url) => contexts.has(url))).to.equal(true);
  });

  it("opens after a trip as JSON, as does its holder's key", () => {
    const trip = (value) => JSON.parse(JSON.stringify(value));
    expect(openCredential(trip(credential)).claims).to.deep.equal(CLAIMS);
    expect(CredentialKey.fromFile(trip(key.toFile())).holder).to.deep.equal(key.holder);
    expect(JSON.stringify(key)).to.equal(JSON.stringify({ did: key.did }));
  });

  it("does not open if it was changed, if its two signatures disagree, or if it is of a later format", async () => {
    const { proof: _, ...body } = changed;
    await refused(() => openCredential(changed), "invalid_credential", /Data Integrity proof/);
    await refused(
      () => openCredential(secure(issuerKey, body, { proofPurpose: "assertionMethod" })),
      "invalid_credential",
      /for the circuit/,
    );
    await refused(
      () => openCredential({ ...credential, proofrail: undefined }),
      "invalid_credential",
      /proofrail: is required/,
    );
    await refused(() => openCredential({ ...credential, proofrail: { formatVersion: 2 } }), "unsupported_version");
    await refused(() => CredentialKey.fromFile({ formatVersion: 2 }), "unsupported_version");
  });

  it("tells its holder, before any proof, each condition that it does not meet", async () => {
    const show = (changes) =>
      checkShowable({
        held: openCredential(credential),
        key,
        provedAt: 1500,
        query: { type: TYPE, conditions: [] },
        ...changes,
      });
    const conditions = [
      ADULT,
      { claim: "score", op: "gt", value: 0 },
      { claim: "visa", op: "exists" },
      { claim: "address", op: "disclose" },
    ];
    const { details, message } = await refused(() => show({ query: { type: TYPE, conditions } }), "condition_not_met");
    expect(details.unmet.map(({ index }) => index)).to.deep.equal([1, 2, 3]);
    expect(message).to.include("condition 2, score is above 0: the claim has another value; condition 3, visa exists");
    await refused(() => show({ key: new CredentialKey() }), "wrong_holder");
    await refused(() => show({ query: { type: "Other", conditions: [] } }), "wrong_type");
    await refused(() => show({ provedAt: 999 }), "credential_not_yet_valid");
    await refused(() => show({ provedAt: 2001 }), "credential_expired");
  });
});
