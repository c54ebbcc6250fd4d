// Requests with a key of their own. Whoever made such a key can prove anything under it, as these tests do.

import { expect } from "chai";
import { ZeroAddress } from "ethers";
import { connect } from "../../sdk/chains/connect.ts";
import { nullifierAddress } from "../../sdk/credential/accounts.ts";
import { OFF_CHAIN, policyDigest } from "../../sdk/credential/policy-summary.ts";
import { publicInputsOf } from "../../sdk/credential/query.ts";
import { answerBinding, requestScope, storeRequest } from "../../sdk/credential/request.ts";
import { ZERO_HASH } from "../../sdk/crypto/bytes.ts";
import { prepareAction } from "../../sdk/modules/perform.ts";
import { draftPolicyAnswer } from "../../sdk/policy/answer.ts";
import { summaryOf } from "../../sdk/policy/summary.ts";
import { readPolicy } from "../../sdk/policy/validate.ts";
import { Office, TYPE } from "../credential/office.ts";
import { setRawRequest, submitRaw } from "../credential/raw.ts";
import { Market, newPayee } from "../orderbook/market.ts";
import { chains, solana } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { trapdoorKey } from "../support/trapdoor.ts";
import { loan } from "./policies.ts";

const inputs = { salary: 3000, instalments: 1000, contract: "permanent" };

for (const on of chains) {
  describe(`a policy at the gate on ${on.name}`, () => {
    let office, bank, alice, maker;
    const policy = readPolicy(loan());
    async function newKey(inputCount = 9) {
      const { key, prove } = trapdoorKey(inputCount);
      return { prove, keyId: (await on.client.send(bank, "verifier/register", { key })).keyId };
    }
    const ask = async (changes) =>
      (await on.client.send(bank, "policy/set-request", { policy: loan(), keyId: maker.keyId, ...changes })).requestId;
    const draft = (requestId, asked = policy, keyId = maker.keyId) =>
      draftPolicyAnswer(on.chain, asked, keyId, { requestId, account: alice.address, inputs });
    const stored = (changes) => {
      const terms = { policy: summaryOf(policy), keyId: maker.keyId, issuers: [], maxProofAge: 60, maxRootAge: 0 };
      return storeRequest(on.manifest, bank.address, { ...terms, ...changes });
    };
    before(on.open);
    before(async () => {
      office = await Office.open(on);
      [bank, alice] = [office.wallet, await on.actor()];
      maker = await newKey();
    });

    it("needs a registered key with nine public inputs", async () => {
      const [unknown, { keyId: short }] = [`0x${"12".repeat(32)}`, await newKey(8)];
      await refused(ask({ keyId: ZERO_HASH }), "unknown_key");
      await refused(setRawRequest(on, bank, stored({ keyId: unknown })), "unknown_key");
      await refused(setRawRequest(on, bank, stored({ keyId: short })), "wrong_input_count");
    });

    async function expectCeremonyOnly(...action) {
      // An unknown chain with no solo key counts as one.
      const mainnet = on === solana ? { isTestnet: false, circuits: {} } : { chainId: "8453" };
      const [{ keyId }, other] = [maker, await newKey()];
      const attempt = (listed) => {
        const policies = listed && { [summaryOf(policy).hash]: listed };
        return prepareAction(connect({ ...on.manifest, ...mainnet, policies }, on.rpcUrl), ...action);
      };
      for (const listed of [undefined, { keyId, setup: "solo" }, { keyId: other.keyId, setup: "ceremony" }])
        await refused(attempt(listed), "mainnet_refused", /takes no solo key/);
      expect((await attempt({ keyId, setup: "ceremony" })).transactions).not.to.be.empty;
    }

    it("is asked for on a mainnet only under the ceremony's key that the manifest lists", async () => {
      await expectCeremonyOnly("policy/set-request", {
        policy: loan(),
        keyId: maker.keyId,
        from: alice.address,
      });
    });

    // A request's id covers its chain's, and only Solana's local chain has one that a mainnet could have.
    if (on === solana)
      it("guards an order on a mainnet only under that key", async () => {
        const terms = new Market(on).terms(newPayee(), { requestId: await ask() });
        await expectCeremonyOnly("orderbook/create", {
          ...terms,
          from: bank.address,
        });
      });

    it("needs an issuer on this network if it has a credential, and has a scope only then", async () => {
      const json = loan();
      json.inputs[0].source.kind = "credential";
      json.credential = { type: TYPE, issuers: [{ network: "elsewhere", issuer: office.address }] };
      await refused(ask({ policy: json }), "invalid_terms", /no issuer on/);
      await refused(ask({ scope: "vote" }), "invalid_request", /has no credential/);
    });

    it("is answered under its own key alone, with no issuer, and its pass says whose word it is", async () => {
      const [requestId, other] = [await ask(), await newKey()];
      const { answer, publicInputs } = await draft(requestId);
      const fields = { requestId, answer: { ...answer, proof: maker.prove(publicInputs.map(BigInt)) } };
      const submit = (changes) => submitRaw(on, alice, fields, changes, {}, maker.keyId);
      await refused(submit({ proof: other.prove(publicInputs.map(BigInt)) }), "invalid_proof");
      await refused(submit({ disclosed: answer.disclosed.toReversed() }), "invalid_proof");
      // On Solana an answer has no issuer: that is an account, which such a request does not read.
      const named = on === solana ? [] : [{ issuer: office.address }];
      for (const changes of [...named, { keyId: office.key.registration.keyId }, { revision: 1 }])
        await refused(submit(changes), "untrusted_issuer");

      await on.client.send(alice, "credential/submit", fields);
      expect(await on.client.read("credential/pass", { requestId, account: alice.address })).to.deep.include({
        hasPassed: true,
        expiresAt: answer.provedAt + 7 * 86_400,
        disclosed: { eligible: true, grade: "A" },
        selfDeclared: ["salary", "instalments", "contract"],
      });
      await refused(submit(), "proof_replayed");
    });

    it("takes no failing result, which the circuit proves only for a verifier off chain", async () => {
      const requestId = await ask({ policy: { ...loan(), version: "1.5.0" } });
      const asked = readPolicy({ ...loan(), version: "1.5.0" });
      const failing = { requestId, account: alice.address, inputs: { ...inputs, salary: 1 } };
      await refused(draftPolicyAnswer(on.chain, asked, maker.keyId, failing), "policy_not_met", /affordable/);

      const { answer, publicInputs } = await draft(requestId, asked);
      const proof = maker.prove(publicInputs.map(BigInt).with(0, policyDigest(summaryOf(asked), OFF_CHAIN)));
      await refused(submitRaw(on, alice, { requestId, answer }, { proof }, {}, maker.keyId), "invalid_proof");
    });

    it("is not answered for another policy or key, or if it hides that the inputs are the prover's word", async () => {
      const requestId = await ask();
      await refused(draft(requestId, readPolicy({ ...loan(), version: "2.0.0" })), "wrong_policy", /another hash/);
      await refused(draft(requestId, policy, (await newKey()).keyId), "wrong_policy", /for the key/);
      await refused(draft(await office.ask()), "wrong_policy", /for conditions/);
      for (const [lie, field] of [
        [{ policy: { ...summaryOf(policy), selfDeclared: [] } }, /misstates it in policy/],
        [{ maxProofAge: 10 ** 8 }, /misstates it in maxProofAge/],
      ])
        await refused(draft(await setRawRequest(on, bank, stored(lie))), "unreadable_request", field);
    });

    it("gives a key's maker no way to use up another key's nullifier", async () => {
      const honest = await office.answer(await office.ask({ scope: "vote" }), alice);
      const [requestId, bob] = [await ask({ policy: { ...loan(), version: "3.0.0" } }), await on.actor()];
      const { policy: summary } = await on.client.read("credential/request", { requestId });
      const noIssuer = on === solana ? "1".repeat(32) : ZeroAddress;
      const answer = {
        ...honest.answer,
        issuer: noIssuer,
        keyId: ZeroAddress,
        nullifier: BigInt(honest.answer.nullifier),
      };
      const digest = policyDigest(summary, { isGate: true, scope: requestScope(on.manifest, { owner: bank.address }) });
      const forge = (wallet, swaps = {}) => {
        const binding = answerBinding(on.manifest, { requestId, account: wallet.address });
        const proof = maker.prove(publicInputsOf(digest, 0n, binding, answer));
        return submitRaw(on, wallet, { requestId, answer }, { proof }, swaps, maker.keyId);
      };
      if (on === solana)
        await refused(
          forge(bob, { used: nullifierAddress(on.chain, answer.nullifier) }),
          "transaction_failed",
          /seeds/i,
        );
      await forge(bob);
      await refused(forge(bank), "nullifier_used");
      await on.client.send(alice, "credential/submit", honest);
      const pass = await on.client.read("credential/pass", { requestId: honest.requestId, account: alice.address });
      expect(pass.hasPassed).to.equal(true);
    });

    if (on === solana)
      it("copies only the key that the terms name", async () => {
        const { keyId } = await newKey();
        await refused(setRawRequest(on, bank, stored({ maxProofAge: 61 }), { keyId }), "unknown_key");
      });
  });
}
