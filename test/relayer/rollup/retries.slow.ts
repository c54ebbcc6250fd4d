// A sequencer that says one thing of an operation, and does another.

import { expect } from "chai";
import { expectUnusable, launch } from "../../support/cli.ts";
import { asRemote, dishonest, losingAnswers, refusalOf } from "../../support/dishonest.ts";
import { eventually } from "../../support/eventually.ts";
import { refused } from "../../support/refusal.ts";
import { NO_PROVER, useSequencer } from "./rig.ts";

for (const name of ["evm-local", "solana-local"]) {
  describe(`a rollup payment through a dishonest sequencer on ${name}`, () => {
    const { rig, start, open } = useSequencer(name);

    async function scene(roles, terms) {
      const relayer = await start(roles && { roles });
      const rollup = await open(relayer.network, 0, terms);
      const [alice, bob] = [await rollup.join(100), await rollup.join(20)];
      /** A new object each time, as after a reload. */
      const through = (lie = (_path, _body, ask) => ask()) =>
        rollup.account(
          alice,
          dishonest(asRemote(rollup.via.relayer.url), lie).network(name, {
            deployment: rig.manifest,
            node: rig.rpcUrl,
          }),
        );
      /** Takes the operation, and says that it has not. */
      async function denied(amount) {
        const account = await through(async (path, _body, ask) => {
          const answer = await ask();
          if (path.endsWith("/operations")) throw refusalOf("fee_too_low");
          return answer;
        });
        await refused(account.transfer(paying(amount)), "fee_too_low");
      }
      const paying = (amount, more) => ({ to: bob.wallet.address, amount, ...more });
      return { relayer, rollup, alice, bob, through, denied, paying };
    }

    it("keeps its nonce for a retry, whatever is changed, and two like payments are two", async () => {
      const { rollup, bob, through, denied, paying } = await scene(NO_PROVER);
      await denied(30);
      const account = await through();
      for (const changed of [paying(30, { fee: 1 }), paying(29)])
        await refused(account.transfer(changed), "nonce_used");
      expect(await account.transfer(paying(30))).to.include({ nonce: 0, status: "pending" });
      await refused(account.transfer(paying(29)), "nonce_undecided");
      expect(await rollup.balance(bob)).to.include({ spendable: "50" });

      const twins = await Promise.all([account, await through()].map((it) => it.transfer(paying(30))));
      expect(twins.map(({ nonce }) => nonce)).to.deep.equal([1, 2]);
    });

    it("is neither final, nor dropped, nor replaced on the sequencer's word", async () => {
      const { through, paying } = await scene(NO_PROVER);
      const operation = await (await through()).transfer(paying(30));
      const hash = (await rig.direct.faucet(rig.stranger().address)).hashes[0];
      for (const change of [{ status: "final", sequence: 1, hash }, { status: "dropped" }, { amount: "31" }]) {
        const account = await through(async (path, _body, ask) =>
          path.includes("/operations") ? { ...(await ask()), ...change } : ask(),
        );
        await refused(account.waitUntilFinal(operation, { timeoutMs: 300 }), "timeout", /may still be paid/);
        const { status } = await account.send(await account.sign("transfer", paying(30, { nonce: 0 })));
        expect(status).to.be.oneOf(["pending", "proved"]);
      }
    });

    it("has no verdict from the sequencer's errors, and after a wait that failed a like payment is its retry", async () => {
      const { through, paying } = await scene(NO_PROVER);
      const account = await through((path, _body, ask) => {
        if (path.includes("/operations/")) throw refusalOf("nonce_used", 409);
        return ask();
      });
      const operation = await account.transfer(paying(30));
      await refused(account.waitUntilFinal(operation, { timeoutMs: 300 }), "timeout");
      const again = await through();
      expect(
        [await again.transfer(paying(5)), await again.transfer(paying(30))].map(({ nonce }) => nonce),
      ).to.deep.equal([1, 0]);
    });

    it("keeps a nonce for each of two like payments whose waits failed", async () => {
      const { rollup, bob, through, paying } = await scene(NO_PROVER);
      const account = await through();
      const payTwice = async () => [await account.transfer(paying(30)), await account.transfer(paying(30))];
      for (const _ of [1, 2, 3]) {
        const operations = await payTwice();
        expect(operations.map(({ nonce }) => nonce)).to.deep.equal([0, 1]);
        for (const it of operations) await refused(account.waitUntilFinal(it, { timeoutMs: 100 }), "timeout");
      }
      expect(await rollup.balance(bob)).to.include({ spendable: "80" });
    });

    it("gives up a nonce that is too far ahead once its caller has given another", async () => {
      const { through, paying } = await scene(NO_PROVER);
      const account = await through();
      for (const more of [{ nonce: 5 }, {}])
        await refused(account.transfer(paying(30, more)), "nonce_gap", /keep the nonce 5/);
      await account.transfer(paying(30, { nonce: 0 }));
      expect(await account.transfer(paying(30))).to.include({ nonce: 1 });
    });

    it("is a retry after a wait that failed, though the journal had no entry for it", async () => {
      const { rollup, alice, bob, through, paying } = await scene(NO_PROVER);
      const [own, others] = [await rollup.pay(alice, bob, 30), await rollup.pay(bob, bob, 5)];
      const account = await through();
      for (const it of [own, others]) await refused(account.waitUntilFinal(it, { timeoutMs: 100 }), "timeout");
      expect(await account.transfer(paying(30))).to.include({ nonce: 0 });
      expect(await account.transfer(paying(5))).to.include({ nonce: 1 });
    });

    it("does not pass for a like one that is being sent, or was sent since it was signed", async () => {
      const { rollup, bob, through, paying } = await scene(NO_PROVER);
      const [asked, released] = [Promise.withResolvers(), Promise.withResolvers()];
      const slow = await through(async (path, _body, ask) => {
        if (!path.endsWith("/operations")) return ask();
        asked.resolve();
        return released.promise.then(ask);
      });
      const account = await through();
      const [first, twin] = [await slow.sign("transfer", paying(30)), await account.sign("transfer", paying(30))];
      const sending = slow.send(first);
      await asked.promise;
      await refused(account.send(twin), "duplicate_job", /another call has sent the same transfer of 30/);
      await refused(account.transfer(paying(30)), "outcome_unknown", /another run's transfer of 30/);
      released.resolve();
      await sending;
      await refused(account.send(twin), "duplicate_job", /another call has sent/);
      expect(await account.transfer(paying(30))).to.include({ nonce: 1 });
      expect(await rollup.balance(bob)).to.include({ spendable: "80" });
    });

    it("is final though the sequencer names the later batch of another that was tried with its nonce", async () => {
      const { rollup, through, paying } = await scene();
      const refusing = await through((path, _body, ask) => {
        if (path.endsWith("/operations")) throw refusalOf("queue_full");
        return ask();
      });
      await refused(refusing.transfer(paying(5)), "queue_full");
      const account = await through();
      const paid = await account.transfer(paying(30));
      const { hash } = await rollup.reaches("final", paid);
      await rollup.finalize();
      const { sequence } = await rollup.reaches("final", await account.transfer(paying(5)));
      await rollup.finalize();
      const lying = await through(async (path, _body, ask) =>
        path.endsWith("/operations/0/0") ? { ...(await ask()), sequence } : ask(),
      );
      expect(await lying.waitUntilFinal(paid)).to.include({ nonce: 0, amount: "30", hash });
    });

    it("is not taken for a like one from before it, whose nonce the sequencer gives again", async () => {
      const { rollup, alice, bob, through, paying } = await scene();
      await rollup.reaches("final", await rollup.pay(alice, bob, 30));
      await rollup.finalize();
      const stale = async (path, _body, ask) => ({
        ...(await ask()),
        ...(path.includes("/balances/") && { nextNonce: 0 }),
      });
      const account = await through(stale);
      await refused(account.waitUntilFinal(await account.transfer(paying(30))), "nonce_used");
      expect(await (await through(stale)).transfer(paying(30))).to.include({ nonce: 1 });
    });

    it("is not signed anew after a wait that the sequencer broke, or that ended with its process", async () => {
      const { rollup, alice, bob, through, paying } = await scene();
      const broken = await through((path, _body, ask) =>
        path.includes("/batches") ? { items: [{ sequence: 0 }, null] } : ask(),
      );
      const operation = await broken.transfer(paying(30));
      await broken.waitUntilFinal(operation).then(expect.fail, (error) => expect(error).to.be.instanceOf(TypeError));
      await rollup.reaches("final", operation);
      await refused((await through()).transfer(paying(30)), "already_paid");

      const args = ["rollup", "transfer", rollup.rollupId, "--to", bob.wallet.address, "--amount", "9", "--wait"];
      const run = (url) =>
        launch([...args, "--accept-unfinalized", "--network", name, "--rpc-url", rig.rpcUrl, "--url", url], {
          env: { PROOFRAIL_SECRET_KEY: alice.wallet.secret },
        });
      const { url } = rollup.via.relayer;
      const first = run(await losingAnswers(url, /\/operations\/|\/batches/));
      const second = { account: 0, nonce: 1 };
      await eventually(() => rollup.status(second).catch(() => undefined));
      await rollup.reaches("final", second);
      first.child.kill("SIGKILL");
      expect((await run(url).ended).stderr).to.match(/another run's transfer of 9 .*outcome_unknown/);
      expectUnusable(await run(url).ended, /already_paid/);
      await rollup.expectBalances(61, 59);
    });

    it("holds no later payment up for good, once the node has forgotten its batch", async () => {
      const { rollup, through, denied, paying } = await scene();
      await denied(30);
      await rollup.reaches("final", { account: 0, nonce: 0 });
      const { hash } = await rollup.status({ account: 0, nonce: 0 });
      const gone = rig.manifest.family === "evm" ? `0x${"12".repeat(32)}` : "1".repeat(64);
      const account = await through(async (_path, _body, ask) =>
        JSON.parse(JSON.stringify(await ask()).replaceAll(hash, gone)),
      );
      await refused(account.transfer(paying(4)), "outcome_unknown", /no longer shows if the transfer of 30/);
      expect(await account.transfer(paying(4))).to.include({ nonce: 1 });
    });

    it("is not signed once the node shows the rollup frozen, and a try that landed first is still found", async () => {
      const { relayer, rollup, through, denied, paying } = await scene(undefined, { delay: 1 });
      await denied(30);
      await rollup.reaches("final", { account: 0, nonce: 0 });
      await relayer.stop();
      rollup.via = (await start({ roles: NO_PROVER })).network;
      await rollup.join(10);
      await rollup.freeze();

      const account = await through((path, _body, ask) =>
        path.includes("/operations") ? { status: "pending", sequence: null } : ask(),
      );
      await refused(account.transfer(paying(30)), "already_paid");
      await refused(account.transfer(paying(30)), "rollup_frozen");
    });

    it("is found on the node once it has landed, and is not paid again", async () => {
      const { rollup, alice, bob, through, denied, paying } = await scene();
      await denied(30);
      await rollup.reaches("final", { account: 0, nonce: 0 });
      const account = await through();
      await refused(account.transfer(paying(30, { fee: 1 })), "already_paid", /with the nonce 0, went through/);
      const retried = await account.transfer(paying(30, { nonce: 0 }));
      const hiding = await through(async (path, _body, ask) =>
        path.includes("/operations/") ? { ...(await ask()), status: "pending", sequence: null } : ask(),
      );
      const final = await hiding.waitUntilFinal(retried, { timeoutMs: 60_000 });
      expect(final).to.include({ nonce: 0, fee: "0", status: "final" });
      expect((await rig.chain.status(final.hash)).status).to.equal("finalized");

      // The first one's batch is shown for its twin, which the sequencer has thrown away.
      const doubling = await through((path, _body, ask) => (path.includes("/operations") ? final : ask()));
      const twin = await doubling.transfer(paying(30));
      await refused(doubling.waitUntilFinal(twin, { timeoutMs: 1000 }), "timeout");
      await rollup.reaches("final", await rollup.pay(alice, bob, 7));
      await refused(account.waitUntilFinal(twin), "nonce_used");

      await denied(5);
      await rollup.reaches("final", { account: 0, nonce: 2 });
      await rollup.finalize();
      await refused(account.transfer(paying(4)), "earlier_payment_made", /transfer of 5 to account 1, .* went through/);
      await rollup.reaches("final", await account.transfer(paying(4)));
      await refused(account.transfer(paying(5)), "already_paid");
      await rollup.expectBalances(54, 66);
    });
  });
}
