// What ends a signature: its last batch, an exit, and a new key. With the circuit's own witnesses and proofs.
import { expect } from "chai";
import { memberAccounts } from "../../sdk/rollup/accounts.ts";
import { chains } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { deposit, exit, rekey } from "./books.ts";
import { rollupForge } from "./forgeries.ts";
import { ENTRY_FEE, forgeableKey, lightKey, Rig, soundKey } from "./rig.ts";

for (const on of chains) {
  describe(`a rollup's signatures on ${on.name}`, () => {
    let operator, ann, ben;
    before(on.openForRules);
    before(async () => {
      [operator, ann, ben] = [await on.actor(), await on.actor(), await on.actor()];
    });

    async function running(key) {
      const rig = await Rig.open(on, operator, await key());
      const alice = await rig.join(ann, 100n);
      await rig.apply(...alice.entries);
      return { rig, alice };
    }

    it("do not outlive an exit: a withheld payment cannot spend the next deposit", async () => {
      const { rig, alice } = await running(soundKey);
      const withheld = rig.signed("withdraw", alice, alice, 1n, { fee: 60n });
      await rig.send(ann, "force-exit");
      await rig.send(ann, "deposit", { amount: 70 });
      await rig.apply(exit(alice, 100n), deposit(alice, 70n));

      const { fields, input } = rig.plan([withheld]);
      await refused(rig.submit({ ...fields, proof: await (await rollupForge()).prove(input) }), "invalid_proof");
      expect(await rig.state()).to.include({ pooled: "70", fees: "0" });
      expect(await rig.member(alice)).to.include({ epoch: 1, key: `${alice.key}` });
    });

    it("hold up to the batch that they name, and no further", async () => {
      const { rig, alice } = await running(lightKey);
      const paying = (nonce) => rig.signed("transfer", alice, alice, 1n, { nonce, lastSequence: 2 });
      await rig.apply(paying(0));
      await refused(rig.apply(paying(1)), "constraint_failed");
    });

    it("are by the key that the wallet queued last, even after it goes back to an old one", async () => {
      const { rig, alice } = await running(lightKey);
      const early = rig.signed("transfer", alice, alice, 1n);
      const next = await rig.replaceKey(alice);
      expect(await rig.member(alice)).to.include({ key: `${next.key}`, epoch: 1, isReplacingKey: true });
      await refused(rig.apply({ ...next.entry, key: alice.key }), "invalid_proof");
      await rig.apply(next.entry);
      expect(await rig.member(alice)).to.include({ epoch: 1, isReplacingKey: false });
      await refused(rig.apply(rig.signed("transfer", alice, alice, 1n)), "constraint_failed");

      await rig.send(ann, "replace-key", { key: alice.key });
      await refused(rig.apply(rekey(alice), early), "constraint_failed");
      await rig.apply(rekey(alice), rig.signed("transfer", alice, alice, 1n, { epoch: 2 }));
    });

    it("get a new key only from the account's owner, one at a time, and only one that the circuit takes", async () => {
      const rig = await Rig.open(on, operator, forgeableKey());
      const raw = (key) =>
        on.sendRaw(ann, {
          evm: (chain) => [{ ...chain.contract("rollup").call("replaceKey", rig.rollupId, key), value: ENTRY_FEE }],
          solana: (chain) => [
            chain
              .program("rollup")
              .instruction("replaceKey", memberAccounts(chain, rig.rollupId, ann.address), { key }),
          ],
        });
      const alice = await rig.join(ann, 10n);
      await refused(rig.send(ben, "replace-key", { key: 1 }), "unknown_account");
      await refused(raw(1n), "key_waiting");
      await rig.apply(...alice.entries);
      for (const key of [0n, 1n << 208n]) await refused(raw(key), "invalid_account_key");
      await raw(1n);
      await refused(raw(2n), "key_waiting");
    });
  });
}
