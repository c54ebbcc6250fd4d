import { createHash, generateKeyPairSync } from "node:crypto";
import { deflateSync } from "node:zlib";
import { secp256k1 } from "@noble/curves/secp256k1.js";
import { SDJwtInstance } from "@sd-jwt/core";
import bs58 from "bs58";
import { expect } from "chai";
import { expectInvalid, expectValid, resultsOf, useDesks } from "./desk.ts";
import { body, jwtIssuer, listServer, SUBJECT, V2 } from "./foreign.ts";

const V1 = ["https://www.w3.org/2018/credentials/v1"];
const [SCHOOL, MEMBER, domain] = ["did:web:school.example", "https://club.example/member", "bank.example"];
const spell = (json) => Buffer.from(JSON.stringify(json)).toString("base64url");
const digestOf = (text, hash = "sha256") => createHash(hash).update(text).digest("base64url");
const didKey = (prefix, bytes) => `did:key:z${bs58.encode(Buffer.concat([Buffer.from(prefix, "hex"), bytes]))}`;
const now = () => Math.floor(Date.now() / 1000);

describe("verifying JWT credentials", () => {
  const start = useDesks();
  let desk, listing, issuer, holder, stranger, site;
  const verify = async (credential, by = desk) => by.verify({ credential: await credential });
  async function present(make) {
    const { challenge } = await desk.challenge({ domain });
    return desk.verify({ presentation: await make(challenge), challenge });
  }
  before(async () => {
    [issuer, holder, stranger] = [await jwtIssuer(), await jwtIssuer("EdDSA"), await jwtIssuer("EdDSA")];
    site = await listServer();
    ({ desk } = await start({ trustsAnyIssuer: true, statusLists: { allow: [`${site.url}/lists`] } }));
    const trustedIssuers = [
      { id: issuer.did, types: [MEMBER, "Degree"] },
      { id: SCHOOL, keys: [{ id: "#key-1", publicKeyJwk: issuer.jwk }] },
    ];
    ({ desk: listing } = await start({ trustedIssuers }));
  });

  describe("of the data model 1.1", () => {
    const { id: sub, ...claims } = SUBJECT;
    const vc = { "@context": V1, type: ["VerifiableCredential", "Degree"], credentialSubject: claims };
    const bare = { typ: "JWT", kid: undefined };
    const issue = (changes, header, by = issuer) =>
      by.sign({ iss: by.did, sub, nbf: 1000, vc, ...changes }, { ...bare, ...header });

    it("lets iss, sub, nbf and exp stand for the credential's fields", async () => {
      const answer = await expectValid(verify(issue({ exp: 4e9, jti: "urn:a" })));
      expect(answer).to.deep.include({ issuer: issuer.did, claims: SUBJECT });
      expect(answer.freshness).to.include({
        validFrom: "1970-01-01T00:16:40.000Z",
        validUntil: new Date(4e12 - 1).toISOString(),
      });
      await expectValid(
        verify(issue({ nbf: undefined, vc: { ...vc, issuer: { name: "School" } } }, { typ: undefined })),
      );
      await expectInvalid(verify(issue({ nbf: undefined, iat: 4e9 })), "credential_not_yet_valid", "dates");
      await expectInvalid(verify(issue({ exp: 2000 })), "credential_expired", "dates");
      await expectInvalid(verify(issue({ iss: undefined })), "malformed", "form", /issuer: is required/);
      await expectInvalid(verify(issue({ iss: stranger.did })), "invalid_signature", "signature");
    });

    it("refuses a claim that contradicts its field, and shows the form of a date", async () => {
      for (const [fields, cause] of [
        [{ issuer: stranger.did }, /iss is not/],
        [{ id: "urn:b" }, /jti is not/],
        [{ credentialSubject: [{ id: stranger.did }] }, /sub is not/],
        [{ issuanceDate: "12.04.1990" }, /issuanceDate: expected a time .* such as 2026-04-12T/],
      ])
        await expectInvalid(verify(issue({ jti: "urn:a", vc: { ...vc, ...fields } })), "malformed", "form", cause);
    });

    it("finds the key by a kid that is absent, relative or plain, and only among the issuer's", async () => {
      for (const kid of ["#0", "thumbprint"]) await expectValid(verify(issue({}, { kid })));
      for (const kid of [undefined, "key-1", "#key-1", `${SCHOOL}#key-1`])
        await expectValid(verify(issue({ iss: SCHOOL }, { kid }), listing));
      await expectInvalid(
        verify(issue({ iss: SCHOOL }, { kid: "key-2" }), listing),
        "untrusted_issuer",
        "key",
        /must list it/,
      );
      await expectInvalid(verify(issue({ iss: issuer.did }, { kid: "0" }, stranger)), "invalid_signature", "signature");
      await expectInvalid(
        verify(issue({ iss: issuer.did }, { kid: `${stranger.did}#0` }, stranger)),
        "untrusted_issuer",
        "key",
      );
    });

    it("takes each algorithm with its own kind of key, and a did:key that holds a JWK", async () => {
      for (const alg of ["Ed25519", "ES384", "ES512", "PS256"]) {
        const by = await jwtIssuer(alg);
        const iss = didKey("d1d603", Buffer.from(JSON.stringify(by.jwk, Object.keys(by.jwk).sort())));
        await expectValid(verify(issue({}, {}, by)));
        await expectValid(verify(issue({ iss }, { kid: `${iss}#${iss.slice(8)}` }, by)));
        await expectInvalid(verify(issue({ iss })), "invalid_signature", "signature");
      }
      const { secretKey, publicKey } = secp256k1.keygen();
      for (const [alg, ...recovery] of [["ES256K"], ["ES256K-R", 0]]) {
        const signed = `${spell({ alg, typ: "JWT" })}.${spell({ iss: didKey("e701", publicKey), vc })}`;
        const signature = Buffer.from([...secp256k1.sign(Buffer.from(signed), secretKey), ...recovery]);
        await expectValid(verify(`${signed}.${signature.toString("base64url")}`));
      }
      const weak = generateKeyPairSync("rsa", { modulusLength: 1024 }).publicKey.export({ format: "jwk" });
      await expectInvalid(verify(issue({ iss: `did:jwk:${spell(weak)}` })), "malformed", "form", /2048 to 4096 bits/);
    });

    it("takes JSON with its JWT as the proof, unless the JSON says something else", async () => {
      const copy = {
        ...vc,
        credentialSubject: SUBJECT,
        issuer: { id: issuer.did },
        issuanceDate: "1970-01-01T00:16:40.000Z",
      };
      const proof = { type: "JwtProof2020", jwt: await issue() };
      expect((await expectValid(verify({ ...copy, proof }))).claims).to.deep.equal(SUBJECT);
      for (const change of [
        { credentialSubject: { ...SUBJECT, grade: 1 } },
        { issuer: SCHOOL },
        { isAdmin: true },
        { expirationDate: "2099-01-01T00:00:00Z" },
      ])
        await expectInvalid(
          verify({ ...copy, ...change, proof }),
          "malformed",
          "form",
          /not what the JWT in its proof says/,
        );
    });

    it("takes a presentation whose iss is the credential's sub", async () => {
      const vp = {
        "@context": V1,
        type: ["VerifiablePresentation"],
        verifiableCredential: [await issue({ sub: holder.did })],
      };
      const by = (who) => present((nonce) => who.sign({ iss: who.did, vp, nonce, aud: [domain] }, bare));
      await expectValid(by(holder));
      await expectInvalid(by(stranger), "invalid_signature", "holder");
    });

    it("passes over no status that stands beside the credential", async () => {
      for (const beside of [{ credentialStatus: { type: "EthrStatusRegistry2019" } }, { status: { other: {} } }])
        await expectInvalid(verify(issue(beside)), "status_unavailable", "status", /cannot be read here/);
    });
  });

  describe("with selective disclosure", () => {
    const disclosure = (...parts) => spell([crypto.randomUUID(), ...parts]);
    const level = disclosure("level", "gold");
    async function issue(changes = {}, disclosures = [level], header = {}) {
      const payload = { iss: issuer.did, vct: MEMBER, cnf: { jwk: holder.jwk }, _sd: [digestOf(level)], ...changes };
      return [await issuer.sign(payload, { typ: "dc+sd-jwt", ...header }), ...disclosures, ""].join("~");
    }
    async function bound(shown, nonce, changes = {}, by = holder, typ = "kb+jwt") {
      const claims = { iat: now(), aud: domain, nonce, sd_hash: digestOf(shown), ...changes };
      return shown + (await by.sign(claims, { typ, kid: undefined }));
    }

    it("gives what is disclosed, nested and in lists, of what the common library issues with decoys", async () => {
      const library = new SDJwtInstance({
        signAlg: "ES256",
        signer: (signed) => issuer.signatureOf(signed),
        hashAlg: "sha-384",
        hasher: (text) => createHash("sha384").update(text).digest(),
        saltGenerator: () => crypto.randomUUID(),
      });
      const own = { sub: "alice", name: "Alice", address: { city: "Zürich", street: "A" }, lands: ["CH", "DE"] };
      const frame = {
        _sd: ["name", "address"],
        _sd_decoy: 2,
        address: { _sd: ["city", "street"] },
        lands: { _sd: [0, 1] },
      };
      for (const typ of ["dc+sd-jwt", "vc+sd-jwt"]) {
        const whole = await library.issue({ iss: issuer.did, vct: MEMBER, iat: 1000, ...own }, frame, {
          header: { typ },
        });
        const answer = await expectValid(verify(whole, listing));
        expect(answer).to.deep.include({ claims: own, issuer: issuer.did, types: ["VerifiableCredential", MEMBER] });
        const part = await library.present(whole, { address: { city: true }, lands: { 1: true } });
        expect((await expectValid(verify(part))).claims).to.deep.equal({
          sub: "alice",
          address: { city: "Zürich" },
          lands: ["DE"],
        });
      }
      await expectInvalid(verify(issue({ vct: "other" }), listing), "untrusted_issuer", "issuer");
      await expectInvalid(verify(issue({ exp: 1000 })), "credential_expired", "dates");
      await expectInvalid(
        verify(issue({ iss: stranger.did }, [level], { kid: undefined })),
        "invalid_signature",
        "signature",
      );
    });

    it("refuses disclosures that the issuer did not sign, or that break the rules", async () => {
      const signed = (...all) => issue({ _sd: all.map((it) => digestOf(it)) }, all);
      for (const [credential, cause] of [
        [issue({}, [disclosure("level", "gold")]), /Unreferenced/],
        [issue({}, [level, level]), /given twice/],
        [issue({ more: { _sd: [digestOf(level)] } }), /Duplicate digest/],
        [issue({ level: "tin" }), /conflicts/],
        [issue({ _sd: [], list: [{ "...": digestOf(level) }] }), /array element/],
        [signed(disclosure("gold")), /object property/],
        [signed(disclosure("_sd", [])), /Reserved/],
        [signed(disclosure("__proto__", {})), /__proto__/],
        [signed(disclosure("exp", 4e9)), /exp: may not be selectively/],
        [issue({ status: { _sd: [digestOf("withheld")] } }), /status: may not be selectively/],
        [issue({ status: "fine" }), /status: /],
        [issue({ _sd_alg: "md5" }), /_sd_alg/],
        [issue({ vct: undefined }), /vct: is required/],
        [issue({}, [level], { typ: "JWT" }), /typ is/],
        [issue({}, ["", level]), /not base64url/],
        [issue({}, Array(3000).fill("e30")), /too many/],
        [issue().then((text) => text.slice(0, -1)), /must end in ~/],
        [issue().then((text) => text.split("~")[0]), /has a ~ after/],
      ])
        await expectInvalid(verify(credential), "malformed", "form", cause);
    });

    it("takes one as a presentation only with its holder's key binding, for this challenge and these disclosures", async () => {
      const shown = await issue();
      const answer = await expectValid(present((nonce) => bound(shown, nonce)));
      expect(answer.claims).to.deep.equal({ level: "gold" });
      expect(resultsOf(answer)).to.include({ holder: "passed", domain: "passed", challenge: "passed" });
      await expectValid(present(async (nonce) => bound(await issue({ cnf: { kid: `${holder.did}#0` } }), nonce)));
      for (const [make, ...expected] of [
        [() => shown, "malformed", "form", /no key binding/],
        [(nonce) => bound(shown, nonce, {}, holder, "JWT"), "malformed", "form", /kb\+jwt/],
        [(nonce) => bound(shown, nonce, {}, stranger), "invalid_signature", "holder"],
        [async (nonce) => (await bound(shown, nonce)).replace(`${level}~`, ""), "invalid_signature", "holder"],
        [async (nonce) => bound(await issue({ cnf: undefined }), nonce), "invalid_signature", "holder", /no cnf/],
        [() => bound(shown, "0".repeat(32)), "challenge_mismatch", "challenge"],
        [(nonce) => bound(shown, nonce, { iat: 1000 }), "challenge_mismatch", "challenge", /iat/],
        [(nonce) => bound(shown, nonce, { aud: "other.example" }), "challenge_mismatch", "domain"],
      ])
        await expectInvalid(present(make), ...expected);
    });

    it("checks a key binding that comes with no challenge, and does not call that its holder's", async () => {
      const shown = await issue();
      expect(resultsOf(await expectValid(verify(bound(shown, "any"))))).not.to.have.property("holder");
      await expectInvalid(verify(bound(shown, "any", {}, stranger)), "invalid_signature", "signature", /key binding/);
    });

    it("takes one inside a presentation only from the key in its cnf", async () => {
      const id = `data:application/dc+sd-jwt,${await issue({ id: stranger.did, sub: stranger.did })}`;
      const vp = { "@context": V2, type: "VerifiablePresentation", verifiableCredential: { id }, aud: domain };
      const by = (who) => present((nonce) => who.sign({ ...vp, holder: who.did, nonce }, { typ: "vp+jwt" }));
      await expectValid(by(holder));
      await expectInvalid(by(stranger), "invalid_signature", "holder");
    });

    it("under the W3C's data model, asks for an expiry where one could have been withheld", async () => {
      const [until, header] = [disclosure("validUntil", "2020-01-01T00:00:00Z"), { typ: "vc+sd-jwt" }];
      const w3c = (changes, disclosures) =>
        issue(
          {
            vct: undefined,
            _sd: undefined,
            ...body(issuer.did, { credentialSubject: { _sd: [digestOf(level)] } }),
            ...changes,
          },
          disclosures,
          header,
        );
      const enveloped = { id: `data:application/vc+sd-jwt,${await w3c({}, [level])}` };
      expect((await expectValid(verify(enveloped, listing))).claims).to.deep.equal({ level: "gold" });
      const _sd = [digestOf(until)];
      await expectInvalid(verify(w3c({ _sd }, [until]), listing), "credential_expired", "dates");
      await expectInvalid(verify(w3c({ _sd }, []), listing), "malformed", "dates", /validUntil: is required/);
      const credentialStatus = [{ "...": digestOf("withheld") }];
      await expectInvalid(verify(w3c({ credentialStatus }, [])), "malformed", "form", /its parts may not/);
    });

    it("takes no JWT whose disclosures were cut off for a whole credential", async () => {
      const withheld = digestOf(disclosure("expirationDate", "2020-01-01T00:00:00Z"));
      const vc = { "@context": V1, type: ["VerifiableCredential"], credentialSubject: {}, _sd: [withheld] };
      for (const [claims, typ] of [
        [{ iss: issuer.did, vc }, "JWT"],
        [body(issuer.did, { type: ["VerifiableCredential", { "...": withheld }] }), "vc+jwt"],
        [body(issuer.did, { _sd: [withheld] }), undefined],
      ])
        await expectInvalid(verify(issuer.sign(claims, { typ })), "malformed", "form", /digests of disclosures/);
      await expectValid(verify(issuer.sign(body(issuer.did, { name: '{"_sd":[]}' }), { typ: "vc+jwt" })));
    });

    it("holds one that has both a vct and a context to the W3C's dates, shown or withheld", async () => {
      const until = disclosure("validUntil", "2020-01-01T00:00:00Z");
      const both = { "@context": V2, _sd: [digestOf(until)] };
      await expectInvalid(verify(issue(both, [until]), listing), "credential_expired", "dates");
      await expectInvalid(verify(issue(both, []), listing), "malformed", "dates", /validUntil: is required/);
      // With no context it is a claim like any other, such as a passport's.
      await expectValid(verify(issue({ _sd: both._sd }, [until]), listing));
    });

    it("refuses an envelope with unsigned claims beside its id", async () => {
      const forged = { ...body(issuer.did), id: `data:application/dc+sd-jwt,${await issue()}` };
      await expectInvalid(verify(forged), "malformed", "form", /may have no other beside it/);
    });

    it("reads its Token Status List, and relies on none that it cannot vouch for", async () => {
      let count = 0;
      // Two bits each, from the lowest: valid, invalid, suspended, and an application's own.
      const status_list = { bits: 2, lst: deflateSync(Buffer.of(0b11_10_01_00)).toString("base64url") };
      async function check(idx, changes = {}, { by = issuer, typ = "statuslist+jwt", folder = "lists" } = {}) {
        const path = `/${folder}/${count++}`;
        site.pages[path] = await by.sign({ sub: site.url + path, iat: now(), status_list, ...changes }, { typ });
        return verify(issue({ status: { status_list: { idx, uri: site.url + path } } }));
      }
      expect(resultsOf(await expectValid(check(0))).status).to.equal("passed");
      await expectInvalid(check(1), "credential_revoked", "status", /revoked/);
      await expectInvalid(check(2), "credential_revoked", "status", /suspended/);
      for (const [cause, ...given] of [
        [/no meaning/, 3],
        [/no status at 4/, 4],
        [/out of date/, 0, { exp: 1000 }],
        [/not this issuer's/, 0, { sub: `${site.url}/lists/other` }],
        [/not this issuer's/, 0, {}, { typ: "JWT" }],
        [/not one that signs/, 0, {}, { by: stranger }],
        [/not allowed/, 0, {}, { folder: "elsewhere" }],
      ])
        await expectInvalid(check(...given), "status_unavailable", "status", cause);
    });
  });
});
