import { PublicKey } from "@solana/web3.js";
import bs58 from "bs58";
import { expect } from "chai";
import { Market } from "../orderbook/market.ts";
import { forgeableKey, Rig } from "../rollup/rig.ts";
import { chains, solana } from "../support/chains.ts";
import { expectUnusable } from "../support/cli.ts";
import { inProcess } from "../support/in-process.ts";
import { refused } from "../support/refusal.ts";
import { trapdoorKey } from "../support/trapdoor.ts";
import { HOUR, newLockId, Vaults } from "../support/vaults.ts";

const NEVER_USED = "(an address that has never been used)";

/** A wallet's address without its first character, which is still 32 bytes, and is off the curve. */
function mistyped() {
  for (;;) {
    const text = solana.stranger().address.slice(1);
    if (bs58.decode(text).length === 32 && !PublicKey.isOnCurve(text)) return text;
  }
}

for (const on of chains) {
  describe(`a recipient on ${on.name}`, () => {
    const [vaults, market] = [new Vaults(on), new Market(on)];
    let owner, known, paying;
    const summaryOf = async ([action, fields], more) =>
      (await on.client.prepare(action, { from: owner.address, ...fields, ...more })).transactions.at(-1).summary;

    before(on.open);
    before(async () => {
      [owner, known] = [await vaults.owner(100), await vaults.owner(100)];
      const [token, lockId, later] = [vaults.token, newLockId(), (await on.now()) + HOUR];
      await vaults.send(known, "approve-operator", { operator: owner.address, limit: 10 });
      await vaults.send(owner, "lock", { owner: known.address, lockId, amount: 10, deadline: later });
      const { orderId } = await market.offer(known);
      const name = `n-${crypto.randomUUID().slice(0, 8)}`;
      const { keyId } = await on.client.send(owner, "verifier/register", { key: trapdoorKey(1).key });
      await on.client.send(owner, "verifier/set-name", { name, keyId });
      const rig = await Rig.open(on, owner, forgeableKey());
      const member = await rig.join(owner, 50n);
      await rig.apply(...member.entries, rig.signed("withdraw", member, member, 5n, { fee: 1n }));
      const [{ rollupId }, grant] = [rig, { token, sessionKey: known.address, limit: 1, expiresAt: later }];
      paying = (to) => [
        ["vault/withdraw", { token, amount: 1, to }],
        ["vault/transfer", { token, amount: 1, to }],
        ["vault/settle", { owner: known.address, token, lockId, amount: 1, to }],
        ["vault/grant-session", { ...grant, actions: ["withdraw"], recipients: [known.address, to] }],
        ["orderbook/reserve", { orderId, amount: 10 ** 7, buyer: to }],
        ["rollup/claim", { rollupId, to }],
        ["rollup/collect", { rollupId, to }],
        ["verifier/transfer-name", { name, newOwner: to }],
      ];
    });

    it("that has never been used is named as such, in every action that pays one", async () => {
      const [{ address: fresh }, { address: used }] = [on.stranger(), await on.actor()];
      for (const request of paying(fresh)) expect(await summaryOf(request)).to.include(`${fresh} ${NEVER_USED}`);
      for (const request of paying(used))
        expect(await summaryOf(request))
          .to.include(used)
          .and.not.include(NEVER_USED);
    });

    it("has been used once it holds the token, in its wallet or its vault, with no coin", async () => {
      for (const action of ["withdraw", "transfer"]) {
        const to = on.stranger().address;
        expect((await vaults.send(owner, action, { amount: 1, to })).summary).to.include(NEVER_USED);
        expect((await vaults.send(owner, action, { amount: 1, to })).summary).not.to.include(NEVER_USED);
      }
    });

    if (on !== solana) return;

    it("is refused if it is off the curve and new to the chain, unless it is said to be a program's", async () => {
      for (const request of paying(mistyped())) {
        await refused(summaryOf(request), "invalid_recipient", /check it for a typo, or for a program's set toProgram/);
        expect(await summaryOf(request, { toProgram: true })).to.include(NEVER_USED);
      }
      const sponsored = on.client.authorize(owner, "vault/transfer", { token: "tUSD", amount: 1, to: mistyped() });
      await refused(sponsored, "invalid_recipient");
    });

    it("is a program's by --to-program, and is known from then on", async () => {
      const to = mistyped();
      const transfer = ["tx", "vault/transfer", "--token", "tUSD", "--amount", "1", "--to", to];
      const run = (...flags) =>
        inProcess([...transfer, ...flags, "--network", on.name, "--url", on.url], {
          env: { PROOFRAIL_SECRET_KEY: owner.secret },
        });
      expectUnusable(await run(), /invalid_recipient/);
      expect((await run("--to-program")).code).to.equal(0);
      await vaults.send(owner, "transfer", { amount: 1, to });
      await vaults.expect({ address: to }, 2);
    });
  });
}
