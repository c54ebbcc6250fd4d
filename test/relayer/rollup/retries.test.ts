// A sequencer that says one thing of an operation, and does another.
import { expect } from "chai";
import { asRemote, dishonest, refusalOf } from "../../support/dishonest.ts";
import { refused } from "../../support/refusal.ts";
import { NO_PROVER, useSequencer } from "./rig.ts";

for (const name of ["evm-local", "solana-local"]) {
  describe(`a rollup payment through a dishonest sequencer on ${name}`, () => {
    const { rig, start, open } = useSequencer(name);

    async function scene(roles) {
      const relayer = await start(roles && { roles });
      const rollup = await open(relayer.network);
      const [alice, bob] = [await rollup.join(100), await rollup.join(20)];
      /** A new object each time, as after a reload. */
      const through = (lie = (_path, _body, ask) => ask()) =>
        rollup.account(
          alice,
          dishonest(asRemote(relayer.url), lie).network(name, { deployment: rig.manifest, node: rig.rpcUrl }),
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
      return { rollup, alice, bob, through, denied, paying };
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

      const twins = await Promise.all([account.transfer(paying(30)), account.transfer(paying(30))]);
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
        expect((await account.send(await account.sign("transfer", paying(30, { nonce: 0 })))).status).to.not.equal(
          "final",
        );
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

    it("is found on the node once it has landed, and is not paid again", async () => {
      const { rollup, alice, bob, through, denied, paying } = await scene();
      await denied(30);
      await rollup.reaches("final", { account: 0, nonce: 0 });
      const account = await through();
      const retried = await account.transfer(paying(30, { fee: 1 }));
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
      await refused(account.transfer(paying(4)), "already_paid", /transfer of 5 to account 1 went through/);
      await rollup.expectBalances(58, 62);
    });
  });
}
