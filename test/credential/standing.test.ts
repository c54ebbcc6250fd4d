import { expect } from "chai";
import { issuerAddress, revocationAddress } from "../../sdk/credential/accounts.ts";
import { CredentialKey } from "../../sdk/credential/keys.ts";
import { passAccounts } from "../../sdk/credential/pass.ts";
import { Market, UNIT } from "../orderbook/market.ts";
import { chains, solana } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { Office } from "./office.ts";

const [GRACE, DAY] = [600, 86_400];

for (const on of chains) {
  describe(`how long a pass counts on ${on.name}`, () => {
    const market = new Market(on);
    let alice, bob, office, holding, requestId, offer;
    const pass = () => on.client.read("credential/pass", { requestId, account: alice.address });
    const submit = (wallet, fields) => on.client.send(wallet, "credential/submit", fields);
    const prove = async () => submit(alice, await office.answer(requestId, alice, holding));
    const asIssuer = (action, fields) => on.client.send(office.wallet, `credential/${action}`, fields);

    /** Past the SDK, so that it is the order book's own gate that answers. */
    async function reserve(swaps = {}) {
      const accounts = on === solana && (await passAccounts(on.chain, requestId, alice.address));
      return market.rawReserve(alice, offer, 10n * UNIT, { ...accounts, ...swaps });
    }
    async function expectCounts(counts) {
      expect((await pass()).hasPassed).to.equal(counts);
      await (counts ? reserve() : refused(reserve(), "not_passed"));
    }

    before(on.openForRules);
    before(async () => {
      [alice, bob] = [await on.actor(), await on.actor()];
      await market.allow(alice);
    });
    beforeEach(async () => {
      office = await Office.open(on);
      holding = office.issue();
      requestId = await office.ask({ scope: "kyc", maxRootAge: GRACE });
      offer = await market.offer(bob, { requestId });
    });

    it("ends at once with its key, for good, and not with another of the issuer's", async () => {
      // The pass's key is the second, and takes the first one's place when that is retired.
      const [first, key] = [office.key.registration, new CredentialKey()];
      await asIssuer("add-key", key.registration);
      holding = Object.assign(office, { key }).issue();
      await prove();
      await asIssuer("retire-key", { keyId: first.keyId });
      await expectCounts(true);

      await asIssuer("retire-key", { keyId: key.registration.keyId });
      await expectCounts(false);
      expect(await pass()).to.include({ expiresAt: null, issuer: office.address });
      await asIssuer("add-key", key.registration);
      await expectCounts(false);
      if (on === solana) {
        const other = await Office.open(on);
        await on.client.send(other.wallet, "credential/add-key", key.registration);
        await refused(reserve({ issuerRecord: issuerAddress(on.chain, other.address) }), "not_passed");
      }
    });

    it("lasts only for the grace after a revocation, until its own account renews it", async () => {
      await prove();
      const [{ block }] = (await office.revoke(1n)).transactions;
      expect((await pass()).expiresAt).to.be.closeTo((await on.timeOf(block)) + GRACE, 1);
      await expectCounts(true);
      await on.advanceTime(GRACE + 1);
      await office.revoke(2n);
      await expectCounts(false);
      if (on === solana) {
        const other = await Office.open(on);
        await other.revoke(1n);
        for (const revocation of [
          revocationAddress(on.chain, office.address, 1),
          revocationAddress(on.chain, other.address, 0),
        ])
          await refused(reserve({ revocation }), "not_passed");
      }

      const renewal = await office.answer(requestId, alice, holding);
      await refused(submit(bob, renewal), "nullifier_used");
      await refused(submit(alice, { ...renewal, requestId: await office.ask({ scope: "kyc" }) }), "nullifier_used");
      await submit(alice, renewal);
      await expectCounts(true);
      expect(await pass()).to.include({ expiresAt: renewal.answer.provedAt + DAY });
    });

    it("gets no new grace from a proof that was made before its credential was revoked", async () => {
      const fields = await office.answer(requestId, alice, holding);
      await office.revoke(holding.credential.proofrail.serial);
      await on.advanceTime(GRACE / 2);
      await submit(alice, fields);
      await expectCounts(true);
      await on.advanceTime(GRACE / 2 + 1);
      await expectCounts(false);
      await refused(prove(), "credential_revoked");
    });
  });
}
