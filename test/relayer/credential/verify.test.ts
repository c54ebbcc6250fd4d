import { expect } from "chai";
import { answerChallenge, draftAnswer } from "../../../sdk/credential/answer.ts";
import { presentCredential } from "../../../sdk/credential/credential.ts";
import { CredentialKey } from "../../../sdk/credential/keys.ts";
import { prove } from "../../../sdk/proving/prove.ts";
import { ADULT, CLAIMS, disclosing, holdingFrom, MOTTO, Office, TYPE } from "../../credential/office.ts";
import { chains, evm, solana } from "../../support/chains.ts";
import { refused } from "../../support/refusal.ts";
import { expectInvalid, expectValid, resultsOf, useDesks } from "./desk.ts";

const domain = "bank.example";
const trusting = (...offices) => ({
  trustedIssuers: offices.map(({ on, address }) => ({ network: on.name, address })),
});

for (const on of chains) {
  describe(`verifying our proofs off chain, for issuers on ${on.name}`, () => {
    const start = useDesks();
    let office, stranger, desk, caller, database, request;
    const ask = (changes) => desk.challenge({ domain, request: { ...request, ...changes } });
    const answer = (challenge, holding) => answerChallenge(on.chain, office.circuit, { challenge, domain }, holding);
    const verify = (proof, { challenge }, by = desk) => by.verify({ proof, challenge });
    before(on.open);
    before(async () => {
      office = await Office.open(on);
      stranger = await Office.open(on, office.key);
      ({ desk, caller, database } = await start(trusting(office), [on]));
      const conditions = [ADULT, ...disclosing("motto", "birthDate")];
      request = {
        network: on.name,
        issuers: [office.address, stranger.address],
        type: TYPE,
        conditions,
        scope: "account",
      };
    });

    it("takes a proof once, for its own challenge alone, and a credential once in a scope", async () => {
      const [holding, challenge, other] = [office.issue(), await ask(), await ask()];
      const proof = await answer(challenge, holding);
      const changed = (changes) => verify({ ...proof, answer: { ...proof.answer, ...changes } }, challenge);
      await expectInvalid(verify(proof, other), "challenge_mismatch", "challenge");
      await expectInvalid(verify({ ...proof, challenge: other.challenge }, other), "invalid_proof", "signature");
      await expectInvalid(verify(proof, challenge, await caller()), "challenge_mismatch", "challenge");
      await expectInvalid(
        verify({ ...proof, claims: { ...proof.claims, motto: `${MOTTO}!` } }, challenge),
        "invalid_proof",
        "signature",
      );
      await expectInvalid(changed({ nullifier: "0" }), "invalid_proof", "signature");
      await expectInvalid(changed({ issuer: stranger.address }), "untrusted_issuer", "issuer", /operator/);
      await expectInvalid(changed({ issuer: on.stranger().address }), "untrusted_issuer", "issuer", /request/);
      await expectInvalid(changed({ keyId: new CredentialKey().registration.keyId }), "untrusted_issuer", "key");
      await expectInvalid(changed({ revision: 1 }), "status_unavailable", "status");
      for (const by of [-600, 900])
        await expectInvalid(changed({ provedAt: proof.answer.provedAt + by }), "invalid_proof", "dates");
      await expectInvalid(changed({ proof: {} }), "malformed", "form");

      const both = await Promise.all([verify(proof, challenge), verify(proof, challenge)]);
      const [first, second] = both.toSorted((a, b) => b.valid - a.valid);
      expect(await expectValid(first)).to.deep.include({
        ...{ issuer: office.address, conditions: request.conditions, nullifier: proof.answer.nullifier },
        claims: { motto: MOTTO, birthDate: CLAIMS.birthDate },
      });
      expect(Object.values(resultsOf(first))).to.deep.equal(Array(8).fill("passed"));
      await expectInvalid(second, "challenge_mismatch", "challenge");
      await expectInvalid(verify(await answer(other, holding), other), "invalid_proof", "nullifier");

      const { claims: _, conditions: __, nullifier: ___, ...kept } = first;
      expect(await desk.verification(first.verificationId)).to.deep.equal(kept);
      await refused((await caller()).verification(first.verificationId), "unknown_verification");
      expect((await desk.client.request("/v1/credentials/verifications?limit=2")).items).to.have.length(2);
      expect(JSON.stringify(await database.query("select * from credential_verifications"))).not.to.match(
        /1960|thirty/,
      );
    });

    it("takes a replaced root only for as long as the request says", async () => {
      const [strict, lenient] = [
        await ask({ maxRootAge: 0, scope: undefined }),
        await ask({ maxRootAge: 3600, scope: undefined }),
      ];
      const holding = office.issue();
      const proof = await answer(lenient, holding);
      await office.revoke(holding.credential.proofrail.serial);
      await expectInvalid(
        verify({ ...proof, challenge: strict.challenge }, strict),
        "status_unavailable",
        "status",
        /revoked more/,
      );
      expect(resultsOf(await expectValid(verify(proof, lenient))).nullifier).to.equal("skipped");
    });
  });
}

describe("verifying our whole credentials", () => {
  const start = useDesks();
  let office, twin, desk, open, caller;
  const verify = ({ credential }, by = desk) => by.verify({ credential });
  before(evm.open);
  before(solana.open);
  before(async () => {
    office = await Office.open(evm);
    twin = await Office.open(solana, office.key);
    ({ desk, open, caller } = await start(trusting(office), chains));
  });

  it("gives the claims of one that is in date, from a trusted account, and revoked on neither chain", async () => {
    const holding = office.issue({ registries: [office.registry, twin.registry] });
    const answer = await expectValid(verify(holding));
    expect(answer).to.deep.include({ issuer: office.key.did, claims: { id: holding.key.did, ...CLAIMS } });
    expect(answer.freshness).to.include({ validFrom: "1970-01-01T00:16:40.000Z", validUntil: null });
    await twin.revoke(holding.credential.proofrail.serial);
    expect(await expectInvalid(verify(holding), "credential_revoked", "status", /solana-local/)).to.include({
      status: "revoked",
    });
  });

  it("names what is wrong with any other, and believes none that says it was verified", async () => {
    const { credential } = office.issue();
    await expectInvalid(verify({ credential: { ...credential, verified: true } }), "invalid_signature", "signature");
    await expectInvalid(
      verify({ credential: { ...credential, proof: undefined, verified: true, valid: true } }),
      "malformed",
      "form",
      /no proof/,
    );
    expect(await expectInvalid(verify(office.issue({ validUntil: 2000 })), "credential_expired", "dates")).to.include({
      status: "expired",
    });
    await expectInvalid(verify(office.issue({ validFrom: 4e9 })), "credential_not_yet_valid", "dates");
    await expectInvalid(verify(twin.issue()), "untrusted_issuer", "issuer");
    await expectInvalid(
      verify(holdingFrom(new CredentialKey(), { registries: [office.registry] })),
      "untrusted_issuer",
      "issuer",
    );
    const elsewhere = office.issue({ registries: [office.registry, { network: "other", issuer: "x" }] });
    await expectInvalid(verify(elsewhere), "status_unavailable", "status", /does not serve/);
  });

  it("trusts a DID only for its types and until its key is retired, and says which settings it judged by", async () => {
    const own = await Office.open(evm);
    const byDid = await start({ trustedIssuers: [{ id: own.key.did, types: [TYPE] }] }, [evm]);
    const { rulesVersion } = await expectValid(verify(own.issue(), byDid.desk));
    expect((await verify(own.issue())).rulesVersion)
      .to.match(/^2-[\da-f]{12}$/)
      .and.not.equal(rulesVersion);
    await expectInvalid(verify(own.issue({ type: "Other" }), byDid.desk), "untrusted_issuer", "issuer");
    await evm.client.send(own.wallet, "credential/retire-key", { keyId: own.key.registration.keyId });
    await expectInvalid(verify(own.issue(), byDid.desk), "untrusted_issuer", "status", /retired/);
  });

  it("takes a presentation once, from the credential's subject, for its challenge and domain", async () => {
    const [{ key, credential }, made] = [office.issue(), await desk.challenge({ domain: "Bank.Example" })];
    const present = (changes, by = key, { challenge } = made) =>
      desk.verify({ presentation: presentCredential(by, credential, { ...made, challenge, ...changes }), challenge });
    await expectInvalid(present({}, new CredentialKey()), "invalid_signature", "holder");
    const posing = { ...presentCredential(new CredentialKey(), credential, made), holder: key.did };
    await expectInvalid(
      desk.verify({ presentation: posing, challenge: made.challenge }),
      "invalid_signature",
      "holder",
    );
    await expectInvalid(present({ domain: "other.example" }), "challenge_mismatch", "domain");
    await expectInvalid(present({ challenge: "mine" }), "challenge_mismatch", "challenge");
    const forProof = await desk.challenge({
      domain,
      request: { network: evm.name, issuers: [office.address], type: TYPE },
    });
    await expectInvalid(present({}, key, forProof), "challenge_mismatch", "challenge", /asks for a proof/);
    expect(Object.values(resultsOf(await expectValid(present())))).to.deep.equal(Array(9).fill("passed"));
    await expectInvalid(present(), "challenge_mismatch", "challenge");
  });

  it("reads one by its id only for a caller that its holder shares it with", async () => {
    const [holder, bank] = [new CredentialKey(), await caller()];
    const template = { type: TYPE, registries: [office.registry], fields: [{ path: "name", type: "text" }] };
    const { applicationId } = await open.apply(holder, (await desk.define(office.key, template)).templateId, {
      name: "A",
    });
    const { credentialId } = await desk.issue(office.key, applicationId);
    const sharing = { applicationId, verifier: (await bank.challenge({ domain })).verifier };
    await refused(bank.verify({ credentialId }), "unknown_credential");
    await refused(desk.send(office.key, "share", sharing), "unknown_application");
    await open.send(holder, "share", sharing);
    expect((await expectValid(bank.verify({ credentialId }))).claims.name).to.equal("A");
    await refused(desk.verify({ credentialId }), "unknown_credential");
    await open.send(holder, "unshare", sharing);
    await refused(bank.verify({ credentialId }), "unknown_credential");
  });

  it("needs its scope, one thing to verify, and the verifier's own challenge for a proof", async () => {
    await refused(open.verify({ credential: {} }), "unauthenticated");
    await refused((await caller(["issue"])).verify({ credential: {} }), "forbidden");
    await refused(desk.verify({ credential: {}, proof: {} }), "invalid_request", /give one of/);
    await refused(desk.verify({ proof: {} }), "invalid_request", /challenge: is required/);
    await refused(
      desk.challenge({ domain, request: { network: evm.name, issuers: ["x"], type: TYPE } }),
      "invalid_address",
    );
    await refused(
      start({ trustedIssuers: [{ network: "other", address: "x" }] }, [evm]),
      "invalid_config",
      /no network "other"/,
    );
  });

  it("is not answered by a holder for another domain, or with public inputs that its witness generator chose", async () => {
    const challenge = await desk.challenge({
      domain,
      request: { network: evm.name, issuers: [office.address], type: TYPE },
    });
    await refused(
      answerChallenge(evm.chain, office.circuit, { challenge, domain: "shop.example" }, office.issue()),
      "challenge_mismatch",
    );
    const { input, publicInputs } = await draftAnswer(
      evm.chain,
      { requestId: await office.ask(), account: office.address },
      office.issue(),
    );
    await refused(
      prove(office.circuit, { ...input, binding: input.binding + 1960n }, { publicInputs }),
      "invalid_circuit",
      /changed a public input/,
    );
  });
});
