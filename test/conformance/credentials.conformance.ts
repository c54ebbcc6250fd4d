import { createPrivateKey } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ed25519 } from "@noble/curves/ed25519.js";
import bs58 from "bs58";
import { expect } from "chai";
import { CompactSign } from "jose";
import { jwkOf, keyInDid } from "../../relayer/credential/verify/keys.ts";
import { secure, signerOf } from "../../sdk/credential/data-integrity.ts";
import { expectInvalid, expectValid, resultsOf, useDesks } from "../relayer/credential/desk.ts";
import { listServer } from "../relayer/credential/foreign.ts";

const pathOf = (name) => join(process.env.PROOFRAIL_VECTORS, "credentials", name);
const text = (name) => readFileSync(pathOf(name), "utf8");
const json = (name) => JSON.parse(text(name));

const SIGNED = [
  "eddsa-rdfc-2022/signedDataInt.json",
  "eddsa-rdfc-2022/employ/signedDataInt.json",
  "eddsa-jcs-2022/signedJCS.json",
  "bbs-2023/derivedRevealDocument.json",
  "bbs-2023/prc/derivedRevealDocument.json",
];

describe("other issuers' published credentials", () => {
  const start = useDesks();
  const { secretKeyJwk, ...edMethod } = json("vc-jose/vm-ed25519.json");
  let desk, anyones, site;
  const verify = (credential, by = desk) => by.verify({ credential });
  before(async () => {
    const contexts = {
      "https://www.w3.org/ns/credentials/examples/v2": pathOf("contexts/credentials-examples-v2.jsonld"),
      "https://w3id.org/citizenship/v4rc1": pathOf("contexts/citizenship-v4rc1.jsonld"),
    };
    // No example's key is its issuer's own DID, so each is listed for its issuer.
    const trustedIssuers = [
      ...SIGNED.map(json).map(({ issuer, proof }) => ({
        id: issuer.id ?? issuer,
        keys: [proof.verificationMethod],
        requires: [],
      })),
      { id: edMethod.controller, keys: [edMethod, json("vc-jose/vm-p256.json").publicKeyJwk] },
      { id: "did:example:12345", keys: [edMethod] },
    ];
    site = await listServer();
    ({ desk } = await start({ trustedIssuers, contexts, statusLists: { allow: [site.url] } }));
    ({ desk: anyones } = await start({ trustsAnyIssuer: true, contexts }));
  });

  for (const name of SIGNED)
    it(`${name}: its signature holds, and not once a claim is added`, async () => {
      const credential = json(name);
      const answer = await verify(credential);
      expect(resultsOf(answer), answer.reason).to.include({
        form: "passed",
        signature: "passed",
        key: "passed",
        issuer: "passed",
      });
      const hasExpired = Date.parse(credential.validUntil) < Date.now();
      expect(answer).to.deep.include(
        hasExpired ? { status: "expired" } : { valid: true, claims: credential.credentialSubject },
      );
      const credentialSubject = { ...credential.credentialSubject, name: "Mallory" };
      await expectInvalid(verify({ ...credential, credentialSubject }), "invalid_signature", "signature");
      await expectInvalid(verify(credential, anyones), "untrusted_issuer", "key");
    });

  it("eddsa-jcs-2022: our own signer gives the published signature, and our own check takes it", () => {
    const signed = json("eddsa-jcs-2022/signedJCS.json");
    const { publicKeyMultibase, privateKeyMultibase } = json("eddsa-jcs-2022/keyPair.json");
    const seed = bs58.decode(privateKeyMultibase.slice(1)).subarray(2);
    const key = { did: `did:key:${publicKeyMultibase}`, signBytes: (message) => ed25519.sign(message, seed) };
    const { created, proofPurpose } = signed.proof;
    expect(secure(key, json("eddsa-jcs-2022/unsigned.json"), { created, proofPurpose })).to.deep.equal(signed);
    expect(signerOf(signed)).to.equal(key.did);
  });

  it("bbs-2023: a base proof is its holder's, and is refused", async () => {
    for (const folder of ["bbs-2023", "bbs-2023/prc"])
      await expectInvalid(verify(json(`${folder}/addSignedSDBase.json`)), "malformed", "form", /base proof/);
  });

  for (const [name, reasonCode] of Object.entries({
    "credential-jose-minimal": undefined,
    "credential-issuer-match-signed": undefined,
    "credential-jose-bad-signature": "invalid_signature",
    "credential-jose-bad-media-type": "malformed",
    "credential-jose-vc-vp-claims": "malformed",
  }))
    it(`vc-jose/${name}: ${reasonCode ?? "valid"}`, async () => {
      const answer = await verify(text(`vc-jose/${name}.txt`));
      expect([answer.valid, answer.reasonCode], answer.reason).to.deep.equal([!reasonCode, reasonCode]);
    });

  for (const file of ["credentials-verify", "vc_jwt-verify"])
    for (const { description, input, ...vector } of json(`vc-jwt-1.1/${file}.json`).vectors) {
      // Web5 asks more than the data model 1.1, in which `iss` stands for the issuer.
      const errors = vector.errors && description !== "empty issuer";
      it(`vc-jwt-1.1/${file}, ${description}: ${errors ? "refused" : "valid"}`, async () => {
        const { valid, reason, reasonCode } = await verify(input.vcJwt ?? input, anyones);
        expect(valid, reason).to.equal(!errors);
        const expected = /future/.test(description)
          ? "credential_not_yet_valid"
          : /signature/.test(description)
            ? "invalid_signature"
            : "malformed";
        expect(reasonCode, reason).to.equal(errors ? expected : undefined);
      });
    }

  it("bitstring-status-list: the example list, signed with a test key, revokes nothing", async () => {
    const key = createPrivateKey({ key: secretKeyJwk, format: "jwk" });
    const here = (name) =>
      Buffer.from(text(`bitstring-status-list/${name}.json`).replaceAll("https://example.com", site.url));
    const sign = (name) => new CompactSign(here(name)).setProtectedHeader({ alg: "EdDSA", typ: "vc+jwt" }).sign(key);
    site.pages["/credentials/status/3"] = await sign("status-list-credential");
    expect(resultsOf(await expectValid(verify(await sign("revocable-credential")))).status).to.equal("passed");
  });

  it("did-key: Ed25519, P-256, P-384 and P-521 give their published keys", () => {
    const all = Object.entries({ ...json("did-key/ed25519-x25519.json"), ...json("did-key/nist-curves.json") });
    expect(all.length).to.be.above(8);
    for (const [did, { didDocument }] of all) {
      const { publicKeyJwk, publicKeyBase58 } = didDocument.verificationMethod[0];
      if (publicKeyJwk) expect(jwkOf(keyInDid(did).key)).to.deep.equal(publicKeyJwk);
      else
        expect(bs58.decode(keyInDid(did).key.multibase.slice(1)).subarray(2)).to.deep.equal(
          bs58.decode(publicKeyBase58),
        );
    }
  });
});
