import { createHash } from "node:crypto";
import { PublicKey, TransactionInstruction } from "@solana/web3.js";
import { expect } from "chai";
import { Interface, ZeroAddress } from "ethers";
import { deployContract } from "../../scripts/bench/deploy-contract.ts";
import { evidenceAccounts } from "../../sdk/credential/accounts.ts";
import { passAccounts } from "../../sdk/credential/pass.ts";
import { fromHex, keccak } from "../../sdk/crypto/bytes.ts";
import { sharePayee } from "../../sdk/orderbook/payee-exchange.ts";
import { readArtifact } from "../../toolchain/contracts/artifact.ts";
import { ATTESTOR, BOND, Market, UNIT } from "../orderbook/market.ts";
import { CREDENTIAL_READER, chains, solana } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { CLAIMS, disclosing, forChain, MOTTO, Office } from "./office.ts";

const ACTION = keccak(Buffer.from("enter"));
const ARTIFACT = readArtifact("test/contracts/CredentialReader");

/** Calls someone else's contract or program, which embeds the check and compares what is disclosed. */
function enter(on, contract, wallet, { requestId, answer: given }, changes = {}) {
  const usual = { action: ACTION, text: MOTTO, integer: CLAIMS.score, date: Date.parse(CLAIMS.birthDate) };
  const [answer, { action, text, integer, date, ...swaps }] = [forChain(given), { ...usual, ...changes }];
  return on.sendRaw(wallet, {
    evm: () => [
      {
        to: contract,
        data: new Interface(ARTIFACT.abi).encodeFunctionData("enter", [requestId, action, answer, text, integer, date]),
      },
    ],
    solana(chain) {
      const evidence = { ...evidenceAccounts(chain, requestId, answer), ...swaps };
      const ofGate = chain
        .program("credential")
        .instruction("submit", { ...evidence, payer: contract, account: contract, pass: contract }, { answer });
      const selector = createHash("sha256").update("global:enter").digest().subarray(0, 8);
      const numbers = [BigInt64Array.of(BigInt(integer), BigInt(date)), Uint32Array.of(text.length)].map((it) =>
        Buffer.from(it.buffer),
      );
      const keys = [wallet.address, ...Object.values(evidence)].map((it, i) => ({
        pubkey: new PublicKey(it),
        isSigner: i === 0,
        isWritable: false,
      }));
      const data = Buffer.concat([
        selector,
        fromHex(requestId),
        ofGate.data.subarray(8),
        fromHex(action),
        ...numbers,
        Buffer.from(text),
      ]);
      return [new TransactionInstruction({ programId: new PublicKey(contract), keys, data })];
    },
  });
}

for (const on of chains) {
  describe(`other code relying on credentials on ${on.name}`, () => {
    let office, alice, bob;
    /** On Solana the error is that program's, so the adapter gives only its name. */
    const fails = (attempt, code, name) =>
      on === solana ? refused(attempt, "transaction_failed", new RegExp(name)) : refused(attempt, code);
    before(on.open);
    before(async () => {
      [office, alice, bob] = [await Office.open(on), await on.actor(), await on.actor()];
    });

    it("embeds the check, with a proof that is bound to it, and reads each kind of claim", async () => {
      const contract =
        on === solana
          ? CREDENTIAL_READER
          : await deployContract(on.signer(bob), ARTIFACT, on.manifest.contracts.credential);
      const requestId = await office.ask({
        conditions: disclosing("motto", "score", "birthDate", "isResident"),
        scope: "b",
      });
      const fields = await office.answer(requestId, alice, office.issue(), { contract, action: ACTION });
      const attempt = (changes, wallet = alice) => enter(on, contract, wallet, fields, changes);

      await refused(on.client.send(alice, "credential/submit", fields), "invalid_proof");
      await fails(attempt({}, bob), "invalid_proof", "InvalidProof");
      await fails(attempt({ action: requestId }), "invalid_proof", "InvalidProof");
      for (const other of [{ text: "Alice" }, { text: `${MOTTO}.` }, { integer: 3 }, { date: 0 }])
        await fails(attempt(other), "invalid_terms", "InvalidTerms");
      if (on === solana) {
        const { request } = evidenceAccounts(on.chain, await office.ask(), fields.answer);
        await fails(attempt({ request }), "unknown_request", "UnknownRequest");
      }
      await attempt();
      if (on !== solana) {
        await refused(attempt(), "nullifier_used");
        await refused(
          enter(on, contract, alice, { requestId, answer: { ...fields.answer, nullifier: 0 } }),
          "proof_replayed",
        );
      }
      expect(await on.client.read("credential/pass", { requestId, account: alice.address })).to.include({
        hasPassed: false,
      });
    });

    if (on !== solana)
      it("lets the account that used a scoped credential answer again where that renews, and no other", async () => {
        const contract = await deployContract(on.signer(bob), ARTIFACT, on.manifest.contracts.credential);
        const [requestId, holding] = [await office.ask({ scope: "club" }), office.issue()];
        const { answer } = await office.answer(requestId, alice, holding, { contract, action: ACTION });
        function renew(wallet, given, request = requestId) {
          const data = new Interface(ARTIFACT.abi).encodeFunctionData("renew", [request, ACTION, forChain(given)]);
          return on.sendRaw(wallet, { evm: () => [{ to: contract, data }] });
        }
        await renew(alice, answer);
        await refused(renew(alice, answer), "proof_replayed");
        await refused(renew(bob, answer), "nullifier_used");
        await refused(renew(alice, answer, ACTION), "nullifier_used");
        await on.advanceTime(2);
        await renew(alice, (await office.answer(requestId, alice, holding, { contract, action: ACTION })).answer);
      });

    if (on !== solana)
      it("has a gate that is deployed only with a registered key for nine public inputs", async () => {
        const [artifact, { contracts, circuits }] = [readArtifact("contracts/credential/Credential"), on.manifest];
        for (const [keyId, name] of [
          [ACTION, "UnknownKey"],
          [circuits.payment.keyId, "WrongInputCount"],
        ]) {
          const { data } = await deployContract(on.signer(bob), artifact, contracts.verifier, keyId, ZeroAddress).catch(
            (it) => it,
          );
          expect(new Interface(artifact.abi).parseError(data).name).to.equal(name);
        }
      });

    it("sells an order only to a buyer who has passed its request, while the pass lasts", async () => {
      const [market, seller] = [new Market(on), await on.actor()];
      const [requestId, another] = [await office.ask({ maxProofAge: 3600 }), await office.ask({ maxProofAge: 7200 })];
      await refused(market.offer(seller, { requestId: `0x${"12".repeat(32)}` }), "unknown_request");
      const [offer, second] = [
        await market.offer(seller, { requestId, currency: "CHF" }),
        await market.offer(seller, { requestId: another }),
      ];
      expect(await market.order(offer)).to.include({ requestId });
      await sharePayee(on.client, offer.orderId, offer.payee);
      const asking = { token: market.token, currency: "CHF", amount: 10n * UNIT, attestor: ATTESTOR };
      await refused(on.client.read("orderbook/quote", { ...asking, passed: another }), "insufficient_liquidity");
      const { legs } = await on.client.read("orderbook/quote", { ...asking, passed: requestId });
      expect(legs[0].order).to.include({ orderId: offer.orderId, requestId });
      for (const wallet of [alice, bob]) await market.allow(wallet);
      async function raw(wallet, more, order = offer) {
        const alices = on === solana && (await passAccounts(on.chain, requestId, alice.address));
        return market.rawReserve(wallet, order, 10n * UNIT, { ...alices, ...more });
      }

      await refused(market.reserve(alice, offer), "not_passed");
      await refused(raw(alice), "not_passed");
      await on.client.send(alice, "credential/submit", await office.answer(requestId, alice));
      await refused(raw(bob), "not_passed");
      await refused(raw(bob, { pass: undefined }), "not_passed");
      await refused(raw(alice, {}, second), "not_passed");
      await refused(raw(bob, { buyer: alice.address }), "not_buyer");
      await refused(market.reserve(bob, offer, 10n * UNIT, { buyer: alice.address }), "not_buyer");
      const deal = await market.reserve(alice, offer);

      await on.advanceTime(3600);
      await refused(raw(alice), "not_passed");
      const [gain] = await market.gains([alice], () => market.end(seller, "release", deal));
      expect(gain).to.equal(25n * UNIT + BOND);
    });
  });
}
