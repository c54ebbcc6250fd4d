import { statSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { memoryJournal } from "../../sdk/client/journal.ts";
import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { RollupAccount } from "../../sdk/rollup/account.ts";
import { MAX_FEE_FACTOR, usualEntryFee } from "../../sdk/rollup/limits.ts";
import { chains } from "../support/chains.ts";
import { dishonest } from "../support/dishonest.ts";
import { refused } from "../support/refusal.ts";
import { deposit, opening, rekey } from "./books.ts";
import { forgeableKey, lightKey, Rig } from "./rig.ts";
import { DEPTH } from "./small.ts";

for (const on of chains) {
  describe(`a rollup account on ${on.name}`, () => {
    let operator, alice, sound;
    before(on.open);
    before(async () => {
      [operator, alice] = [await on.actor(), await on.actor()];
      sound = await Rig.open(on, operator, await lightKey());
    });
    const connect = (wallet, options, client = on.client, rig = sound) =>
      RollupAccount.connect(client, wallet, rig.rollupId, options);
    const pins = () => ({ keyId: sound.terms.keyId, depth: DEPTH });

    it("deposits under no key or depth but the manifest's, or those that the caller names", async () => {
      const [forgeable, shallow] = [
        await Rig.open(on, operator, forgeableKey(), { depth: 20 }),
        await Rig.open(on, operator, await lightKey(), { depth: DEPTH + 1 }),
      ];
      const checked = new RelayerClient(on.url).network(on.name, { deployment: on.manifest, node: on.rpcUrl });
      for (const [rig, options] of [[forgeable], [forgeable, pins()], [shallow, pins()], [sound]])
        await refused((await connect(alice, options, checked, rig)).deposit(100), "untrusted_rollup");

      // The relayer's manifest may name any key; the user's own decides.
      const trusting = { keyId: forgeable.terms.keyId };
      const vouching = dishonest(on.url, (_path, body, ask) => ask({ ...body, ...trusting }));
      const through = vouching.network(on.name, { deployment: on.manifest, node: on.rpcUrl });
      await refused((await connect(alice, {}, through, forgeable)).deposit(100), "untrusted_rollup");
      expect(await forgeable.state()).to.include({ held: "0" });

      await (await connect(alice, pins(), checked)).deposit(100);
      expect(await sound.state()).to.include({ held: "100" });
    });

    it("deposits under no entry fee above the limit, which an exit would cost too", async () => {
      const entryFee = MAX_FEE_FACTOR * usualEntryFee(on.chain) + 1n;
      const dear = await Rig.open(on, operator, await lightKey(), { entryFee });
      await refused((await connect(alice, pins(), on.client, dear)).deposit(100), "entry_fee_too_high");
      const { transactions } = await (
        await connect(alice, { ...pins(), maxEntryFee: entryFee }, on.client, dear)
      ).deposit(100);
      expect(transactions.at(-1).summary).to.match(/for a fee of 0\.0\d+2 (ETH|SOL)$/);
    });

    it("has a key that owes nothing to the wallet, which need not sign messages at all", async () => {
      const wallet = { ...(await on.actor()), signMessage: undefined, signTypedData: undefined };
      const [first, second] = [await connect(wallet, pins()), await connect(wallet, pins())];
      expect(first.key).not.to.equal(second.key);
      await first.deposit(10);
      await second.deposit(10);
      expect([second.key, (await connect(wallet)).key]).to.deep.equal([first.key, first.key]);

      const folder = join(process.env.XDG_STATE_HOME, "proofrail/keys");
      expect(statSync(join(folder, `proofrail-rollup-key-${first.key}.json`)).mode & 0o777).to.equal(0o600);
    });

    it("neither signs nor deposits on a device without the key, until the wallet has replaced that", async () => {
      const [wallet, rig] = [await on.actor(), await Rig.open(on, operator, await lightKey())];
      const device = () => connect(wallet, { ...pins(), keys: memoryJournal() }, on.client, rig);
      const old = await device();
      await old.deposit(50);
      await rig.apply(opening({ account: 0, key: old.key }), deposit({ account: 0 }, 50n));

      const fresh = await device();
      expect([old.hasKey, fresh.hasKey]).to.deep.equal([true, false]);
      await refused(fresh.deposit(10), "needs_account_key");
      await refused(fresh.sign("withdraw", { amount: 1, nonce: 0 }), "needs_account_key");
      await fresh.replaceKey();
      await refused(old.sign("withdraw", { amount: 1, nonce: 0 }), "needs_account_key");
      await rig.apply(rekey({ account: 0, key: fresh.key }), await fresh.sign("withdraw", { amount: 50, nonce: 0 }));
      await rig.expectPaid(wallet, "claim", 50n);
    });

    it("signs for a bounded number of batches, and nothing that would outlive a waiting exit", async () => {
      const [wallet, rig] = [await on.actor(), await Rig.open(on, operator, await lightKey())];
      const account = await connect(wallet, pins(), on.client, rig);
      await account.deposit(50);
      const sign = (more) => account.sign("withdraw", { amount: 1, nonce: 0, ...more });
      expect(await sign()).to.include({ epoch: 0, lastSequence: 2 + 256 });
      expect(await sign({ lastSequence: 3 })).to.include({ lastSequence: 3 });
      await rig.send(wallet, "force-exit");
      await refused(sign(), "already_exiting");
    });
  });
}
