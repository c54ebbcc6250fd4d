import { expect } from "chai";
import { chains } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { deposit } from "./books.ts";
import { DELAY, forgeableKey, Rig } from "./rig.ts";

for (const on of chains) {
  describe(`leaving a rollup on ${on.name}`, () => {
    let operator, ann, ben, cat;

    /** Alice has 69 under the root, and Bob 50. */
    async function running(changes) {
      const rig = await Rig.open(on, operator, forgeableKey(), changes);
      const [alice, bob] = [await rig.join(ann, 100n), await rig.join(ben, 20n)];
      await rig.apply(...alice.entries, ...bob.entries);
      await rig.apply(rig.signed("transfer", alice, bob, 30n, { fee: 1n }));
      return { rig, alice, bob };
    }

    before(on.openForRules);
    before(async () => {
      [operator, ann, ben, cat] = [await on.actor(), await on.actor(), await on.actor(), await on.actor()];
    });

    it("pays a withdrawal only to its recipient's claim, once, and the fees only to the operator", async () => {
      const { rig, alice, bob } = await running();
      await rig.apply(rig.signed("withdraw", alice, bob, 9n), rig.signed("withdraw", bob, bob, 1n));
      await rig.send(ben, "deposit", { amount: 10 });
      await refused(rig.send(ann, "claim"), "nothing_to_claim");
      await refused(rig.send(cat, "claim"), "unknown_account");
      await refused(rig.send(ben, "claim", { to: on.manifest.contracts.rollup }), "invalid_recipient");
      await rig.expectPaid(ben, "claim", 10n, { to: on.stranger() });
      await refused(rig.send(ben, "claim"), "nothing_to_claim");

      await refused(rig.send(ann, "collect"), "not_operator");
      await rig.expectPaid(operator, "collect", 1n);
      await refused(rig.send(operator, "collect"), "nothing_to_claim");
    });

    it("freezes only once an entry has waited for the delay, however many batches pass it by", async () => {
      const { rig, alice, bob } = await running();
      await refused(rig.freeze(), "not_overdue");
      await rig.send(ann, "deposit", { amount: 10 });
      await on.advanceTime(DELAY);
      await rig.apply(deposit(alice, 10n));
      await refused(rig.send(cat, "freeze"), "not_overdue");

      const { block } = await rig.send(ben, "force-exit");
      expect((await rig.state()).deadline).to.equal((await on.timeOf(block)) + DELAY);
      await on.advanceTime(DELAY - 100);
      await rig.apply(rig.signed("transfer", alice, bob, 1n));
      await refused(rig.send(cat, "freeze"), "not_overdue");
      await refused(rig.send(ben, "leave", rig.leaving(bob)), "not_frozen");
      await on.advanceTime(100);
      await rig.send(cat, "freeze");

      await refused(rig.send(cat, "freeze"), "rollup_frozen");
      await refused(rig.apply(rig.signed("transfer", alice, bob, 1n)), "rollup_frozen");
      await refused(rig.send(ann, "force-exit"), "rollup_frozen");
      await refused(rig.send(ann, "deposit", { amount: 10 }), "rollup_frozen");
      await refused(rig.replaceKey(alice), "rollup_frozen");
    });

    it("lets an owner leave by the key and the epoch under the root, whatever else waits", async () => {
      const { rig, alice, bob } = await running();
      await rig.apply((await rig.replaceKey(alice)).entry);
      await rig.send(ann, "force-exit");
      await rig.replaceKey(alice);
      await rig.replaceKey(bob);
      await rig.freeze();
      for (const [holder, due] of [
        [alice, 69n],
        [bob, 50n],
      ]) {
        await rig.send(holder.wallet, "leave", rig.leaving(holder));
        await rig.expectPaid(holder.wallet, "claim", due);
      }
    });

    it("needs no proof where the chain keeps the balances, and says so where it does not", async () => {
      const { rig, alice, bob } = await running();
      await rig.apply(rig.signed("withdraw", bob, alice, 5n, { fee: 2n }), rig.signed("transfer", bob, bob, 3n));
      await rig.send(ben, "force-exit");
      await rig.freeze();
      await refused(rig.send(cat, "leave"), "unknown_account");
      if (on.family === "evm")
        return refused(rig.send(ben, "leave"), "invalid_request", /needs nonce, balance and siblings/);
      await rig.send(ben, "leave");
      await rig.expectPaid(ben, "claim", 43n);
      await rig.send(ann, "leave");
      await rig.expectPaid(ann, "claim", 74n);
    });

    it("lets each owner leave with its own balance under the last root, once, and refunds what was queued", async () => {
      const { rig, alice, bob } = await running({ depth: on.chain.match({ evm: () => 30, solana: () => 23 }) });
      const stale = rig.leaving(alice);
      await rig.apply(rig.signed("transfer", alice, bob, 9n));
      await rig.send(ann, "deposit", { amount: 15 });
      await rig.join(cat, 40n);
      await rig.freeze();

      const own = rig.leaving(alice);
      for (const fields of [stale, rig.leaving(bob), { ...own, balance: 61n }])
        await refused(rig.send(ann, "leave", fields), "invalid_merkle_proof");
      await refused(rig.send(cat, "leave", own), "invalid_merkle_proof");

      await rig.send(ann, "leave", own);
      await refused(rig.send(ann, "leave", own), "already_left");
      await rig.expectPaid(ann, "claim", 75n);
      await refused(rig.send(ann, "claim"), "nothing_to_claim");
      await rig.expectPaid(cat, "claim", 40n);
      await rig.send(ben, "leave", rig.leaving(bob));
      await rig.expectPaid(ben, "claim", 59n);
      expect(await rig.state()).to.include({ pooled: "0", held: "1", fees: "1" });
    });
  });
}
