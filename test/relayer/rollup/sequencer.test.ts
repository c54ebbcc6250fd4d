import { expect } from "chai";
import { forgetFinal } from "../../../relayer/rollup/service.ts";
import { smallCircuit } from "../../rollup/small.ts";
import { eventually } from "../../support/eventually.ts";
import { refused } from "../../support/refusal.ts";
import { NO_PROVER, useSequencer } from "./rig.ts";

for (const name of ["evm-local", "solana-local"]) {
  describe(`the sequencer on ${name}`, () => {
    const { rig, start, open } = useSequencer(name, smallCircuit);

    it("seals a batch when it is full or old, and reports pending, proved and final", async () => {
      const swallow = () => ({ status: 503 });
      const patient = await start({ sequencer: { sealSeconds: 3600 } });
      const rollup = await open(patient.network);
      const alice = await rollup.join(100);
      await eventually(async () => (await rollup.batches()).length === 1);
      const operation = await rollup.pay(alice, alice, 30, { kind: "withdraw", fee: 2 });
      const turns = new Set();
      await eventually(async () => {
        const [post] = await rig.database.query("select held_until::text as until, batch from sequencers");
        return (post.batch ? turns : turns.add(post.until)).size > 3;
      });
      await patient.stop();

      const eager = await start({ faults: { eth_sendRawTransaction: swallow, sendTransaction: swallow } });
      rollup.via = eager.network;
      expect(await rollup.reaches("proved", operation)).to.include({ sequence: null, hash: null });
      for (const method of Object.keys(eager.faults)) delete eager.faults[method];
      const { sequence, hash } = await rollup.reaches("final", operation);
      expect([sequence, (await rig.chain.status(hash)).events[0].name]).to.deep.equal([2, "BatchApplied"]);
      expect(await rollup.batches()).to.deep.equal(["open,deposit", "withdraw"]);
      expect(await rollup.balance(alice)).to.include({ balance: "68", nonce: 1, spendable: "68" });
      expect((await eager.health()).sequencer.status).to.equal("ok");
      await rollup.expectBalances(68);

      await rollup.finalize();
      await forgetFinal(rig.database, rig.chain);
      expect(await rig.database.query("select from rollup_operations where rollup_id = $1", [rollup.rollupId])).to.be
        .empty;
      expect(await rollup.status(operation)).to.include({ status: "final", amount: "30", hash });
    });

    it("keeps an operation through a failed proof, and ahead of an exit that its signer forces later", async () => {
      const failing = await start({ prover: { timeoutSeconds: 0.001 } });
      const rollup = await open(failing.network);
      const [alice, bob] = [await rollup.join(100), await rollup.join(20)];
      const operation = await rollup.pay(alice, bob, 30);
      await rig.direct.send(alice.wallet, "rollup/force-exit", { rollupId: rollup.rollupId });
      await eventually(async () => /the proof failed/.test((await failing.health()).sequencer.reason));
      await eventually(async () => (await rollup.balance(alice)).spendable === "0");
      expect(await rollup.status(operation)).to.include({ status: "pending" });
      await failing.stop();

      rollup.via = (await start()).network;
      await rollup.reaches("final", operation);
      expect(await rollup.batches()).to.deep.equal(["open,deposit", "open,deposit", "transfer,exit"]);
      expect(await rollup.read("member", { owner: alice.wallet.address })).to.include({ claimable: "70" });
      await rollup.expectBalances(0, 50);
    });
  });
}

describe("several relayers with one rollup", () => {
  const { rig, start, open } = useSequencer("solana-local");
  const holder = async () => (await rig.database.query("select holder from sequencers"))[0].holder;

  it("take operations at any, sequence at one, and hand over when it stops", async () => {
    const first = await start({ roles: NO_PROVER });
    const rollup = await open(first.network);
    const before = await eventually(holder);
    const second = await start();
    const alice = await rollup.join(100);
    rollup.via = second.network;
    await rollup.reaches("final", await rollup.pay(alice, alice, 1, { fee: 1 }));
    expect(await holder()).to.equal(before);
    const jobs = await rig.database.query("select name, count(*)::int from jobs group by name order by name");
    expect(jobs).to.deep.equal([
      { name: "proof", count: 2 },
      { name: "rollup/submit", count: 2 },
    ]);

    await first.stop();
    await rollup.reaches("final", await rollup.pay(alice, alice, 1, { fee: 1 }));
    expect(await holder()).not.to.equal(before);
    await rollup.expectBalances(98);
  });

  it("take over from one whose node keeps failing, though it renews its lease", async () => {
    const broken = await start({ roles: NO_PROVER, sender: { confirmations: "finalized" } });
    const rollup = await open(broken.network);
    const before = await eventually(holder);
    broken.faults.getSlot = () => ({ status: 503 });
    rollup.via = (await start()).network;
    const alice = await rollup.join(100);
    await rollup.reaches("final", await rollup.pay(alice, alice, 1, { fee: 1 }));
    expect(await holder()).not.to.equal(before);
  });

  it("give no nonce and take no operation while the index lacks batches", async () => {
    const rollup = await open((await start()).network);
    const alice = await rollup.join(100);
    await eventually(async () => (await rollup.batches()).length === 1);
    const signed = await rollup.sign(alice, alice, 1);
    await eventually(async () => (await rig.database.query("select from sequencers where batch is null")).length);
    await rig.database.query("delete from rollup_batches where rollup_id = $1", [rollup.rollupId]);
    await refused(rollup.balance(alice), "index_unavailable", /0 of the rollup's 1 batches/);
    await refused(rollup.send(signed), "index_unavailable");
  });
});
