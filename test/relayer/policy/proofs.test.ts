import { expect } from "chai";
import { createLocalJWKSet, generateKeyPair, jwtVerify, SignJWT } from "jose";
import { RelayerClient } from "../../../sdk/client/relayer-client.ts";
import { PolicyClient } from "../../../sdk/policy/client.ts";
import { jwtHashOf, parseJwt } from "../../../sdk/policy/jwt.ts";
import { provePolicy } from "../../../sdk/policy/prove.ts";
import { policyHashOf } from "../../../sdk/policy/validate.ts";
import { chains } from "../../support/chains.ts";
import { asRemote } from "../../support/dishonest.ts";
import { http } from "../../support/http.ts";
import { refused } from "../../support/refusal.ts";
import { INPUTS, loanIn, openRig, RESULT } from "./rig.ts";

describe("a stored policy's proofs", () => {
  const policy = "acme.loan";
  let rig, acme, compiled;
  /** A new caller, with a proof that it made for itself at this relayer. */
  async function prover() {
    const caller = await rig.caller();
    const occasion = { ...(await caller.ownAudience()), inputs: INPUTS };
    return [caller, (await provePolicy(compiled.policy, compiled.circuit, occasion)).proof];
  }
  for (const on of chains) before(on.open);
  before(async () => {
    rig = await openRig({ networks: chains });
    acme = await rig.caller();
    await acme.finish(acme.compile(loanIn("acme")));
    compiled = await acme.download(policy);
  });
  after(() => rig.stop());

  it("are made for a policy from a relayer elsewhere only if its hash or its key is named", async () => {
    const remote = new PolicyClient(new RelayerClient(asRemote(rig.url)));
    await refused(remote.download(policy), "needs_policy_hash");
    const { keyId } = compiled.circuit.manifest;
    for (const asked of [[policyHashOf(compiled.policy)], [policy, { keyId }]])
      expect((await remote.download(...asked)).json).to.deep.equal(compiled.json);
  });

  it("are made by a job that keeps no input, and hold for one audience", async () => {
    const [audience, inputs] = [
      { domain: "bank.example", challenge: "a1" },
      { ...INPUTS, salary: 31_415_926 },
    ];
    await refused(acme.prove({ policy, inputs: { ...inputs, salary: -1 } }), "invalid_policy_input", /salary/);
    await refused(rig.anonymous.prove({ policy, inputs }), "unauthenticated");
    const proof = await acme.finish(acme.prove({ policy, inputs, audience }));
    expect(JSON.stringify(await rig.database.query("select j::text from jobs j"))).not.to.include("31415926");
    expect(
      await rig.database.query("select from jobs where name = 'policy-proof' and fingerprint <> ''"),
    ).to.deep.equal([]);
    expect(await acme.verify({ policy, proof, audience })).to.deep.include({ valid: true, ...RESULT });
    for (const change of [{ domain: "shop.example" }, { challenge: "b2" }])
      expect((await acme.verify({ policy, proof, audience: { ...audience, ...change } })).reason).to.match(
        /does not hold/,
      );
    await refused(acme.verify({ policy, proof: {}, audience }), "malformed_proof");
  });

  for (const on of chains)
    it(`are made for the gate on ${on.name}`, async () => {
      const alice = await on.actor();
      const { keyId } = await on.client.send(alice, "verifier/register", { key: compiled.key });
      const { requestId } = await on.client.send(alice, "policy/set-request", { policy: compiled.json, keyId });
      const bound = { requestId, account: alice.address };
      const { answer } = await acme.finish(
        acme.prove({ policy, inputs: INPUTS, request: { network: on.name, ...bound } }),
      );
      await on.client.send(alice, "credential/submit", { requestId, answer });
      expect(await on.client.read("credential/pass", bound)).to.deep.include({ disclosed: RESULT.outputs });
    });

  it("are shared with one named verifier, who cannot pass them on, until either side ends it", async () => {
    const [[alice, proof], bank, other] = [await prover(), await rig.caller(), await rig.caller()];
    const lying = { ...proof, outputs: { grade: "A" }, selfDeclared: [], approvedBy: "the bank" };
    const { shareId } = await alice.share({ proof: lying, verifier: bank.id });
    const opened = await bank.openShare(shareId);
    expect(opened.from).to.equal(alice.id);
    expect(opened.verdict).to.deep.include({ valid: true, ...RESULT });
    expect(opened.proof).to.deep.include(RESULT).and.not.have.property("approvedBy");
    expect((await bank.shares()).items.map((it) => it.shareId)).to.deep.equal([shareId]);

    expect((await other.shares()).items).to.deep.equal([]);
    await refused(rig.anonymous.shares(), "unauthenticated");
    for (const stranger of [other, rig.anonymous]) {
      await refused(stranger.openShare(shareId), "unknown_share");
      await refused(stranger.endShare(shareId), "unknown_share");
    }
    await refused(bank.share({ proof: opened.proof, verifier: other.id }), "invalid_proof");
    await refused(bank.issue({ proof: opened.proof }), "invalid_proof", /must be made for/);
    const relabelled = { ...opened.proof, madeFor: await bank.ownAudience() };
    await refused(bank.issue({ proof: relabelled }), "invalid_proof", /does not hold/);
    const elsewhere = { ...(await bank.ownAudience()), domain: "other.example", inputs: INPUTS };
    const { proof: foreign } = await provePolicy(compiled.policy, compiled.circuit, elsewhere);
    await refused(bank.issue({ proof: foreign }), "invalid_proof", /must be made for/);

    await alice.endShare(shareId);
    await refused(bank.openShare(shareId), "unknown_share");
    const lapsing = await alice.share({ proof, verifier: bank.id, days: 1 });
    await rig.database.query("update policy_shares set expires_at = expires_at - interval '1 day'");
    await refused(bank.openShare(lapsing.shareId), "unknown_share");
  });

  it("are issued as a VC-JWT that a plain JOSE library accepts, and that says whose word it is", async () => {
    const [alice, proof] = await prover();
    const { jwt, hash } = await alice.issue({ proof, subject: "did:example:alice" });
    const { body: jwks } = await http(`${rig.url}/.well-known/jwks.json`);
    expect(jwks.keys[0]).to.include({ crv: "P-256", alg: "ES256" }).and.not.have.property("d");
    const { payload } = await jwtVerify(jwt, createLocalJWKSet(jwks), { issuer: rig.url, typ: "vc+jwt" });
    expect(payload.credentialSubject).to.deep.include({ id: "did:example:alice", requestedBy: alice.id, ...RESULT });
    expect([hash, payload.exp]).to.deep.equal([jwtHashOf(jwt), proof.answer.provedAt + 7 * 86_400]);
    expect(await rig.anonymous.verifyCredential(jwt.replace(/.{76}/g, "$&\r\n"))).to.include({ valid: true, hash });

    expect((await alice.issue({ proof, subject: "did:example:alice" })).jwt).to.equal(jwt);
    await refused(alice.issue({ proof, subject: "did:example:bob" }), "already_issued");
    await refused((await rig.caller(["prove"])).issue({ proof }), "forbidden");
  });

  it("give no VC-JWT that can be altered, or signed by another", async () => {
    const [alice, proof] = await prover();
    const { jwt } = await alice.issue({ proof });
    const [{ header, payload }, [head, , signature]] = [parseJwt(jwt), jwt.split(".")];
    const better = { ...payload, credentialSubject: { ...payload.credentialSubject, selfDeclared: [] } };
    const encode = (json) => Buffer.from(JSON.stringify(json)).toString("base64url");
    const foreign = await new SignJWT(better)
      .setProtectedHeader(header)
      .sign((await generateKeyPair("ES256")).privateKey);
    for (const [forged, reason] of [
      [[head, encode(better), signature].join("."), /signature/],
      [foreign, /signature/],
      [[encode({ ...header, alg: "none" }), encode(better), signature].join("."), /alg/],
    ])
      expect((await alice.verifyCredential(forged)).reason).to.match(reason);
    await refused(alice.verifyCredential("no.jwt"), "invalid_credential");
  });

  it("give a VC-JWT that its caller or the policy's owner can revoke, for good", async () => {
    for (const byOwner of [false, true]) {
      const [alice, proof] = await prover();
      const { jwt, hash } = await alice.issue({ proof });
      await refused((await rig.caller()).revoke(hash), "unknown_credential");
      await refused(rig.anonymous.revoke(hash), "unauthenticated");
      expect(await rig.anonymous.status(hash)).to.include({ status: "active" });
      expect(await (byOwner ? acme : alice).revoke(hash)).to.include({ status: "revoked" });
      expect(await rig.anonymous.verifyCredential(jwt)).to.include({ valid: false, reason: "its status is revoked" });
      await refused(alice.issue({ proof }), "credential_revoked");
    }
    expect(await rig.anonymous.status("ab".repeat(32))).to.include({ status: "unknown" });
  });
});
