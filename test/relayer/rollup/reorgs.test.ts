import { expect } from "chai";
import { forgetFinal } from "../../../relayer/rollup/service.ts";
import { eventually } from "../../support/eventually.ts";
import { refused } from "../../support/refusal.ts";
import { NO_PROVER, useSequencer } from "./rig.ts";

describe("the sequencer through a reorg", () => {
  const { rig, start, open } = useSequencer("evm-local");
  async function revertTo(snapshot) {
    const height = await rig.chain.head();
    await rig.rpc("evm_revert", snapshot);
    await rig.rpc("anvil_mine", height - (await rig.chain.head()) + 1);
  }

  it("brings back the batches that it undid, with each operation once", async () => {
    const rollup = await open((await start()).network);
    const alice = await rollup.join(100);
    await eventually(async () => (await rollup.batches()).length === 1);
    const snapshot = await rig.rpc("evm_snapshot");
    const operations = [];
    for (const amount of [30, 20]) {
      operations.push(await rollup.pay(alice, alice, amount, { kind: "withdraw" }));
      await rollup.reaches("final", operations.at(-1));
    }

    await revertTo(snapshot);
    await eventually(async () => (await rollup.read("state")).pooled === "50");
    for (const operation of operations) await rollup.reaches("final", operation);
    expect(await rollup.read("member", { owner: alice.wallet.address })).to.include({ claimable: "50" });
    await rollup.expectBalances(50);
  });

  it("holds an operation whose deposit it undid, until the money is there again", async () => {
    const first = await start({ roles: NO_PROVER });
    const rollup = await open(first.network);
    const alice = await rollup.join(10);
    const snapshot = await rig.rpc("evm_snapshot");
    await (await rollup.account(alice)).deposit(90);
    const operation = await rollup.pay(alice, alice, 80, { kind: "withdraw" });
    await revertTo(snapshot);
    await eventually(async () => (await rollup.balance(alice)).spendable === "10");
    await refused(rollup.pay(alice, alice, 1), "nonce_gap");
    await first.stop();

    rollup.via = (await start()).network;
    await eventually(async () => (await rollup.batches()).length === 1);
    expect(await rollup.status(operation)).to.include({ status: "pending" });
    const bob = await rollup.join(10);
    await rollup.reaches("final", await rollup.pay(bob, bob, 1, { fee: 1 }));
    await (await rollup.account(alice)).deposit(75);
    await rollup.reaches("final", operation);
    await rollup.expectBalances(5, 9);
  });

  it("holds a transfer whose recipient's number it gave to another, and tells a waiter when the nonce is reused", async () => {
    const rollup = await open((await start({ roles: NO_PROVER })).network);
    const alice = await rollup.join(100);
    const snapshot = await rig.rpc("evm_snapshot");
    const operation = await rollup.pay(alice, await rollup.join(10), 30);
    await revertTo(snapshot);
    await eventually(async () => (await rollup.balance(alice)).spendable === "100");
    const carol = await rollup.join(10);
    expect(await rollup.balance(carol)).to.include({ account: operation.to, spendable: "10" });

    await rollup.pay(alice, alice, 1, { nonce: operation.nonce });
    await start();
    await refused((await rollup.account(alice)).waitUntilFinal(operation), "nonce_used");
  });

  it("takes back a new key that it undid, with what that key signed", async () => {
    const first = await start();
    const rollup = await open(first.network);
    const alice = await rollup.join(100);
    await eventually(async () => (await rollup.batches()).length === 1);
    const [account, snapshot] = [await rollup.account(alice), await rig.rpc("evm_snapshot")];
    const old = `${account.key}`;
    await account.replaceKey();
    const operation = await rollup.pay(alice, alice, 30, { kind: "withdraw" });
    await rollup.reaches("final", operation);
    expect((await rollup.read("accounts")).items[0]).to.include({ key: `${account.key}`, epoch: 1 });

    await revertTo(snapshot);
    await eventually(async () => (await rollup.balance(alice)).balance === "100");
    expect((await rollup.read("accounts")).items[0]).to.include({ key: old, newestKey: old, epoch: 0 });
    await rollup.reaches("final", await rollup.pay(alice, alice, 1, { kind: "withdraw", nonce: 0 }));
    await rollup.expectBalances(99);
  });

  it("ends a wait for an operation in the last batch, though the index was behind when the wait began", async () => {
    const { network, client } = await start();
    const rollup = await open(network);
    const alice = await rollup.join(100);
    const operation = await rollup.pay(alice, alice, 30, { kind: "withdraw" });
    await rollup.reaches("final", operation);
    await rollup.finalize();

    const behind = client.network(rig.name, { node: rig.rpcUrl });
    const [read, stale] = [behind.read.bind(behind), [operation, operation]];
    behind.read = async (name, fields) => (name === "rollup/operation" && stale.pop()) || read(name, fields);
    const account = await rollup.account(alice, behind);
    expect(await account.waitUntilFinal(operation, { timeoutMs: 30_000 })).to.include({ status: "final" });
  });

  it("keeps the operations of a batch that it undid while no relayer ran", async () => {
    const first = await start();
    const rollup = await open(first.network);
    const alice = await rollup.join(100);
    await eventually(async () => (await rollup.batches()).length === 1);
    const snapshot = await rig.rpc("evm_snapshot");
    await rollup.reaches("final", await rollup.pay(alice, alice, 30, { kind: "withdraw" }));
    await first.stop();
    await revertTo(snapshot);
    await rollup.finalize();
    await forgetFinal(rig.database, rig.chain);
    const kept = await rig.database.query("select from rollup_operations where rollup_id = $1", [rollup.rollupId]);
    expect(kept).to.have.length(1);
  });

  it("lets no deposit be spent before it has its confirmations", async () => {
    // The local chain finalizes a block by itself, which would count as confirmed.
    const faults = {
      eth_getBlockByNumber: ([tag, ...rest], forward) => forward([tag === "finalized" ? "0x0" : tag, ...rest]),
    };
    const rollup = await open((await start({ roles: NO_PROVER, sender: { confirmations: 10 }, faults })).network);
    const alice = await rollup.join(10);
    await refused(rollup.pay(alice, alice, 5), "unknown_account");
    await rig.rpc("anvil_mine", 9);
    await eventually(async () => (await rollup.balance(alice)).spendable === "10");
    expect(await rollup.pay(alice, alice, 5)).to.include({ status: "pending" });

    const signed = await rollup.sign(alice, alice, 5);
    await rollup.via.confirm(
      (await rig.direct.send(alice.wallet, "rollup/force-exit", { rollupId: rollup.rollupId })).transactions[0].hash,
    );
    await refused(rollup.send(signed), "already_exiting");
  });
});
