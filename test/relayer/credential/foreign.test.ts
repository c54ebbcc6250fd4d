import * as bbs from "@digitalbazaar/bbs-2023-cryptosuite";
import * as Bls from "@digitalbazaar/bls12-381-multikey";
import { DataIntegrityProof } from "@digitalbazaar/data-integrity";
import { expect } from "chai";
import signatures from "jsonld-signatures";
import { expectInvalid, expectValid, resultsOf, useDesks } from "./desk.ts";
import {
  body,
  encodedList,
  integrityIssuer,
  jwtIssuer,
  listServer,
  named,
  SUBJECT,
  V2,
  withLoader,
} from "./foreign.ts";

const SCHOOL = "https://school.example";
const V1 = ["https://www.w3.org/2018/credentials/v1"];
const PAST = "2020-01-01T00:00:00Z";
const domain = "bank.example";

describe("verifying other issuers' credentials", () => {
  const start = useDesks();
  let desk, rdfc, es256, eddsa, bls, strict, site;
  const verify = async (credential) => desk.verify({ credential: await credential });
  before(async () => {
    [rdfc, es256, eddsa, strict] = [
      await integrityIssuer(),
      await jwtIssuer(),
      await jwtIssuer("EdDSA"),
      await jwtIssuer(),
    ];
    bls = named(await Bls.generateBbsKeyPair({ algorithm: "BBS-BLS12-381-SHA-256" }));
    site = await listServer();
    const trustedIssuers = [
      ...[rdfc.did, es256.did, eddsa.did].map((id) => ({ id })),
      { id: bls.controller, requires: [] },
      { id: SCHOOL, keys: [rdfc.did, { ...es256.jwk, kid: "2026" }] },
      { id: strict.did, requires: ["validUntil", "credentialStatus"] },
    ];
    ({ desk } = await start({ trustedIssuers, statusLists: { allow: [`${site.url}/lists`], timeoutSeconds: 2 } }));
  });

  it("takes eddsa-rdfc-2022, ES256 and EdDSA, in both data models", async () => {
    const older = { iss: eddsa.did, sub: SUBJECT.id, nbf: 1000, vc: body(eddsa.did, { "@context": V1 }) };
    for (const credential of [
      rdfc.sign(body({ id: rdfc.did })),
      es256.sign(body(es256.did)),
      eddsa.sign(older, { typ: "JWT" }),
    ])
      expect(await expectValid(verify(credential))).to.deep.include({
        claims: SUBJECT,
        types: ["VerifiableCredential", "Degree"],
      });
  });

  it("takes a derived bbs-2023 proof, with only what it reveals, and not the base proof", async () => {
    const cryptosuite = bbs.createSignCryptosuite({ mandatoryPointers: ["/issuer"] });
    const base = await signatures.sign(
      body(bls.controller),
      withLoader(new DataIntegrityProof({ signer: bls.signer(), cryptosuite })),
    );
    const reveal = withLoader(
      new DataIntegrityProof({
        cryptosuite: bbs.createDiscloseCryptosuite({ selectivePointers: ["/credentialSubject/degree"] }),
      }),
    );
    const documentLoader = async (url) =>
      url === bls.id
        ? { document: await bls.export({ publicKey: true, includeContext: true }) }
        : reveal.documentLoader(url);
    const derived = await signatures.derive(base, { ...reveal, documentLoader });
    const { desk: byDefault } = await start({ trustedIssuers: [{ id: bls.controller }] });
    await expectInvalid(byDefault.verify({ credential: derived }), "malformed", "dates", /validUntil: is required/);
    const answer = await expectValid(verify(derived));
    expect(answer.claims).to.deep.equal({ id: SUBJECT.id, degree: "BSc" });
    expect(resultsOf(answer)).to.include({ dates: "skipped", status: "skipped" });
    await expectInvalid(
      verify({ ...derived, credentialSubject: { id: SUBJECT.id, degree: "PhD" } }),
      "invalid_signature",
      "signature",
    );
    await expectInvalid(verify(base), "malformed", "form", /base proof/);
    await expectInvalid(
      verify({ ...derived, proof: { ...derived.proof, proofValue: "u".repeat(4097) } }),
      "malformed",
      "form",
      /proofValue/,
    );
  });

  it("takes a key only for the issuer that it is, or that the operator lists it for", async () => {
    for (const credential of [
      rdfc.sign(body(SCHOOL)),
      es256.sign(body(SCHOOL), { kid: "2026" }),
      es256.sign(body(SCHOOL), { kid: undefined }),
    ])
      expect((await expectValid(verify(credential))).issuer).to.equal(SCHOOL);
    for (const credential of [
      eddsa.sign(body(SCHOOL)),
      rdfc.sign(body(es256.did)),
      es256.sign(body(SCHOOL), { kid: "2025" }),
    ])
      expect((await expectInvalid(verify(credential), "untrusted_issuer", "key")).issuer).to.equal(null);
    const stranger = await jwtIssuer();
    await expectInvalid(
      verify(stranger.sign(body(SCHOOL), { kid: "2026", jwk: stranger.jwk })),
      "invalid_signature",
      "signature",
    );
    await expectInvalid(verify(eddsa.sign(body(SCHOOL), { kid: "2026" })), "invalid_signature", "signature");
    await expectInvalid(verify(stranger.sign(body(stranger.did))), "untrusted_issuer", "issuer");
    const forLogin = { purpose: new signatures.purposes.AuthenticationProofPurpose({ challenge: "a" }) };
    await expectInvalid(verify(rdfc.sign(body(rdfc.did), forLogin)), "invalid_signature", "form", /assertionMethod/);
  });

  it("holds a JWT to its own dates and claims, and an issuer to what the operator requires", async () => {
    const jwt = (changes, header) => verify(es256.sign(body(es256.did, changes), header));
    await expectInvalid(jwt({ exp: 1000 }), "credential_expired", "dates");
    await expectInvalid(jwt({ nbf: 4e9 }), "credential_not_yet_valid", "dates");
    for (const changes of [
      { iss: SCHOOL },
      { sub: "did:example:bob" },
      { validUntil: "soon" },
      { type: "Degree" },
      { big: Array(500).fill(1) },
    ])
      await expectInvalid(jwt(changes), "malformed", "form");
    await expectInvalid(jwt({}, { typ: "vp+jwt" }), "malformed", "form", /typ/);
    const unsigned = [{ alg: "none", typ: "vc+jwt" }, body(es256.did)].map((it) =>
      Buffer.from(JSON.stringify(it)).toString("base64url"),
    );
    for (const text of [`${unsigned.join(".")}.`, `${unsigned.join(".")}.AA`, "a.b.c", ""])
      await expectInvalid(verify(text), "malformed", "form");
    await expectInvalid(verify(strict.sign(body(strict.did))), "malformed", "dates", /validUntil: is required/);
    await expectInvalid(
      verify(strict.sign(body(strict.did, { exp: 4e9 }))),
      "status_unavailable",
      "status",
      /required/,
    );
  });

  it("refuses JSON that has the signed RDF and says something else", async () => {
    const { validUntil, ...timeless } = await rdfc.sign(body(rdfc.did, { validUntil: PAST }));
    const typed = { "@type": "http://www.w3.org/2001/XMLSchema#dateTime", "@value": validUntil };
    const signed = await rdfc.sign(body(rdfc.did));
    const term = (name) => `https://www.w3.org/ns/credentials/undefined-term#${name}`;
    const subject = (changes) => ({ ...signed, credentialSubject: { ...SUBJECT, ...changes } });
    for (const [credential, cause] of [
      [{ ...timeless, "https://www.w3.org/2018/credentials#validUntil": typed }, /not a plain term/],
      [
        {
          ...subject({ degree: 2, grade: "BSc" }),
          "@context": [...V2, { degree: term("grade"), grade: term("degree") }],
        },
        /only an @vocab/,
      ],
      [subject({ isAdmin: [] }), /empty list/],
      [subject({ degree: ["BSc", "BSc"] }), /repeat/],
      [subject({ id: "_:did:example:bob" }), /blank node/],
      [{ ...signed, "@context": [...V2, `${site.url}/lists/context`] }, /not held here/],
      [{ ...signed, "@context": Array(9).fill(V2[0]) }, /at most 8 contexts/],
    ])
      await expectInvalid(verify(credential), "malformed", "form", cause);
    expect(site.asked).to.deep.equal([]);
  });

  it("takes a presentation as a JWT or under eddsa-rdfc-2022, with an enveloped credential", async () => {
    const presenting = async (holder) => ({
      ...{ "@context": V2, type: "VerifiablePresentation", holder },
      verifiableCredential: {
        ...{ "@context": V2[0], type: "EnvelopedVerifiableCredential" },
        id: `data:application/vc+jwt,${await es256.sign(body(es256.did, { credentialSubject: { ...SUBJECT, id: holder } }))}`,
      },
    });
    const ways = [
      async (nonce) => eddsa.sign({ ...(await presenting(eddsa.did)), nonce, aud: [domain] }, { typ: "vp+jwt" }),
      async (challenge) =>
        rdfc.sign(await presenting(rdfc.did), {
          purpose: new signatures.purposes.AuthenticationProofPurpose({ challenge, domain }),
        }),
    ];
    for (const present of ways) {
      const { challenge } = await desk.challenge({ domain });
      await expectValid(desk.verify({ presentation: await present(challenge), challenge }));
    }
  });

  describe("by a Bitstring Status List", () => {
    let count = 0;
    async function publish({ by = es256, list = encodedList([9]), statusPurpose = "revocation", ...changes } = {}) {
      const path = `/lists/${count++}`;
      const credentialSubject = { type: "BitstringStatusList", statusPurpose, encodedList: list };
      const type = ["VerifiableCredential", "BitstringStatusListCredential"];
      site.pages[path] = await by.sign(body(es256.did, { id: site.url + path, type, credentialSubject, ...changes }));
      return path;
    }
    function check(path, index = 8, changes = {}) {
      const entry = { type: "BitstringStatusListEntry", statusPurpose: "revocation", statusListIndex: `${index}` };
      return verify(
        es256.sign(
          body(es256.did, { credentialStatus: { ...entry, statusListCredential: site.url + path, ...changes } }),
        ),
      );
    }

    it("reads the credential's bit, and keeps the list for a while", async () => {
      const path = await publish();
      expect((await expectValid(check(path))).freshness.statusCheckedAt).to.be.a("string");
      await expectInvalid(check(path, 9), "credential_revoked", "status");
      expect(site.asked.filter((it) => it === path)).to.have.length(1);
      const statusPurpose = "suspension";
      await expectInvalid(
        check(await publish({ statusPurpose }), 9, { statusPurpose }),
        "credential_revoked",
        "status",
        /suspended/,
      );
    });

    it("reads a Status List 2021 likewise", async () => {
      const credentialSubject = {
        type: "StatusList2021",
        statusPurpose: "revocation",
        encodedList: encodedList([9]).slice(1),
      };
      const path = await publish({ type: ["VerifiableCredential", "StatusList2021Credential"], credentialSubject });
      await expectValid(check(path, 8, { type: "StatusList2021Entry" }));
      await expectInvalid(check(path, 9, { type: "StatusList2021Entry" }), "credential_revoked", "status");
    });

    it("fetches only what the operator allows, and relies on no list that it cannot vouch for", async () => {
      const good = await publish();
      site.pages["/lists/moved"] = (response) => response.writeHead(302, { location: "/elsewhere" }).end();
      site.pages["/lists/copy"] = site.pages[good];
      site.pages["/lists/huge"] = "x".repeat(2 ** 20 + 1);
      site.pages["/lists/slow"] = () => {};
      for (const [path, cause, index, changes] of [
        ["/elsewhere", /not allowed/],
        ["/lists/moved", /HTTP 302/],
        ["/lists/copy", /not this issuer's status list/],
        ["/lists/huge", /more than/],
        ["/lists/slow", /does not answer/],
        [await publish({ by: eddsa }), /not one that signs/],
        [await publish({ by: eddsa, issuer: eddsa.did }), /not this issuer's status list/],
        [await publish({ validUntil: PAST }), /out of date/],
        [await publish({ list: encodedList([], 2 ** 22 + 1) }), /larger than/],
        [await publish({ list: encodedList([], 100) }), /shorter/],
        [await publish({ statusPurpose: "suspension" }), /no bit for revocation/],
        [good, /no bit/, 2 ** 17],
        [good, /cannot be read here/, 8, { type: "RevocationList2020Status" }],
        [good, /not this issuer's status list/, 8, { type: "StatusList2021Entry" }],
      ])
        await expectInvalid(check(path, index, changes), "status_unavailable", "status", cause);
      expect(site.asked).not.to.include("/elsewhere");
    });
  });
});
