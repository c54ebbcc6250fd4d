import { expect } from "chai";
import { sessionAddress } from "../../sdk/vault/addresses.ts";
import { chains } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { HOUR, Vaults } from "../support/vaults.ts";

for (const on of chains) {
  describe(`the vault's session keys on ${on.name}`, () => {
    const vaults = new Vaults(on);
    let alice, bot, shop, terms;
    const grant = (fields, by = alice) => vaults.send(by, "grant-session", { ...terms, ...fields });
    const spend = (action, amount, fields) =>
      vaults.send(bot, action, { owner: alice.address, to: shop.address, amount, ...fields });

    before(on.openForRules);
    before(async () => {
      bot = await on.actor();
    });
    beforeEach(async () => {
      [alice, shop] = [await vaults.owner(1000), on.stranger()];
      const [actions, recipients] = [["withdraw", "transfer"], [shop.address]];
      terms = { sessionKey: bot.address, limit: "100", expiresAt: (await on.now()) + HOUR, actions, recipients };
      await grant();
    });

    it("lets a key act up to one total for all its actions, and lists what it spent", async () => {
      const { events } = await spend("withdraw", 60);
      expect(events[0].fields).to.include({ owner: alice.address, actor: bot.address, to: shop.address });
      await refused(spend("transfer", 41), "session_limit_exceeded");
      await spend("transfer", 40);
      await refused(spend("withdraw", 1), "session_limit_exceeded");
      expect(await vaults.list("sessions", alice)).to.deep.equal([{ ...terms, token: vaults.token, spent: "100" }]);
      expect(await vaults.inWallet(shop)).to.equal(60n);
      await vaults.expect(shop, 40);
      await vaults.expect(alice, 900);
    });

    it("keeps a key to its actions, recipients and token", async () => {
      await vaults.send(alice, "deposit", { token: "native", amount: 10 ** 7 });
      await refused(spend("withdraw", 10 ** 6, { token: "native" }), "action_not_allowed");
      for (const to of [bot.address, alice.address])
        await refused(spend("withdraw", 1, { to }), "recipient_not_allowed");
      await refused(spend("transfer", 1, { to: bot.address }), "recipient_not_allowed");
      await grant({ actions: ["transfer"] });
      await refused(spend("withdraw", 1), "action_not_allowed");
      await grant({ actions: ["withdraw"] });
      await refused(spend("transfer", 1), "action_not_allowed");
    });

    it("lets a key withdraw the native coin", async () => {
      await vaults.send(alice, "deposit", { token: "native", amount: 10 ** 8 });
      await grant({ token: "native", limit: 10 ** 7 });
      await spend("withdraw", 10 ** 7, { token: "native" });
      expect(await on.chain.balance(shop.address)).to.equal(10n ** 7n);
      await refused(spend("withdraw", 1, { token: "native" }), "session_limit_exceeded");
    });

    it("ends a grant at its time", async () => {
      await on.advanceTime(HOUR);
      await refused(spend("withdraw", 1), "session_expired");
    });

    it("ends a grant when it is revoked", async () => {
      const revoke = () => vaults.send(alice, "revoke-session", { sessionKey: bot.address });
      await revoke();
      await refused(spend("withdraw", 1), "unknown_session");
      await refused(revoke(), "unknown_session");
      expect(await vaults.list("sessions", alice)).to.deep.equal([]);
    });

    it("does not let a key widen its grant, or pass it on", async () => {
      const friend = await on.actor();
      await refused(grant({ limit: 1000 }, bot), "invalid_session");
      await grant({ sessionKey: friend.address, limit: 1000 }, bot);
      const theft = { owner: alice.address, to: shop.address, amount: 1 };
      await refused(vaults.send(friend, "withdraw", theft), "unknown_session");
      await refused(spend("withdraw", 101), "session_limit_exceeded");
    });

    it("refuses a grant that is over, or allows nothing or too many recipients", async () => {
      const crowd = Array.from({ length: 9 }, () => on.stranger().address);
      await refused(grant({ expiresAt: terms.expiresAt - 2 * HOUR }), "invalid_deadline");
      await refused(grant({ actions: [] }), "invalid_session");
      await refused(grant({ recipients: [] }), "invalid_session");
      await refused(grant({ recipients: crowd }), "invalid_session");
      await grant({ recipients: crowd.slice(1) });
      await spend("withdraw", 1, { to: crowd[8] });

      const [token, { sessionKey, expiresAt }] = [vaults.token, terms];
      for (const [limit, actions, recipients, code] of [
        [1n, 1, crowd, "invalid_session"],
        [1n, 4, [shop.address], "invalid_session"],
        [0n, 1, [shop.address], "zero_amount"],
      ]) {
        const attempt = on.sendRaw(alice, {
          evm: (chain) => [
            chain.contract("vault").call("grantSession", token, sessionKey, limit, expiresAt, actions, recipients),
          ],
          solana(chain) {
            const accounts = {
              payer: alice.address,
              owner: alice.address,
              token,
              session: sessionAddress(chain, alice.address, sessionKey),
            };
            const args = { sessionKey, limit, expiresAt: BigInt(expiresAt), actions, recipients };
            return [chain.program("vault").instruction("grantSession", accounts, args)];
          },
        });
        await refused(attempt, code);
      }
    });
  });
}
