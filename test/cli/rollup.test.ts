import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { writeJsonFile } from "../../host/files.ts";
import { fetchMember, fetchRollup } from "../../sdk/rollup/state.ts";
import { useSequencer } from "../relayer/rollup/rig.ts";
import { DELAY, lightKey, Rig } from "../rollup/rig.ts";
import { chains, sharedStack } from "../support/chains.ts";
import { expectUnusable, proofrail, scratchDir } from "../support/cli.ts";
import { losingAnswers } from "../support/dishonest.ts";
import { faultProxy } from "../support/fault-proxy.ts";
import { inProcess } from "../support/in-process.ts";

async function result(running) {
  const { code, stdout, stderr } = await running;
  expect(code, stderr).to.equal(0);
  return JSON.parse(stdout);
}

describe("the demo of state roots", () => {
  it("anchors by proof and by validators on both chains", async () => {
    const { steps } = await result(inProcess(["demo", "state-root", "--url", (await sharedStack()).url, "--json"]));
    const sent = steps.filter(({ text, cost }) => text.startsWith("The relayer") && cost);
    expect(sent.map(({ network }) => network)).to.deep.equal(chains.flatMap(({ name }) => [name, name]));
  });
});

describe("proofrail rollup deposit, transfer and withdraw", () => {
  const { rig, start, open } = useSequencer("solana-local");

  it("pay with a wallet's key, and pay once when run again after a lost answer, or with the same --nonce", async () => {
    const [relayer, wallet, cwd] = [await start(), await rig.funded(), scratchDir()];
    const rollup = await open(relayer.network);
    const place = { cwd, env: { PROOFRAIL_SECRET_KEY: wallet.secret } };
    const words = (url, verb, ...args) => [
      "rollup",
      verb,
      rollup.rollupId,
      ...args,
      "--url",
      url,
      "--network",
      rig.name,
      "--json",
    ];
    const run = (...args) => inProcess(words(relayer.url, ...args, "--rpc-url", rig.rpcUrl), place);
    // A new process knows of the last try only from the journal.
    const runAt = (...args) => proofrail(words(...args), place);
    expectUnusable(await run("deposit", "--amount", "100"), /untrusted_rollup/);
    await result(run("deposit", "--amount", "100", "--key-id", rollup.pins.keyId, "--depth", `${rollup.pins.depth}`));
    expectUnusable(await run("transfer", "--amount", "1", "--to", rig.stranger().address), /unknown_recipient/);
    expectUnusable(await run("withdraw", "--amount", "1.5"), /amount/);

    writeJsonFile(join(cwd, "manifest.json"), rig.manifest);
    const own = ["--amount", "40", "--manifest", "manifest.json", "--rpc-url", rig.rpcUrl];
    const lost = await runAt(await losingAnswers(relayer.url, /\/operations$/), "withdraw", ...own);
    expect(lost.stderr).to.match(/relayer_unavailable/);
    // The sequencer may have put it on chain by now.
    const again = await runAt(relayer.url, "withdraw", ...own);
    expect(again.stdout + again.stderr).to.match(/"nonce": ?0|with the nonce 0, went through/);
    expect(await result(runAt(relayer.url, "withdraw", ...own, "--nonce", "0", "--wait"))).to.include({ nonce: 0 });
    await rollup.expectBalances(60);
  });
});

for (const on of chains) {
  describe(`proofrail rollup rebuild and leave on ${on.name}`, () => {
    before(on.open);

    it("need only a node and the manifest, and freeze only when told to", async () => {
      const [cwd, startBlock] = [scratchDir(), await on.chain.head()];
      const rig = await Rig.open(on, await on.actor(), await lightKey());
      const alice = await rig.join(await on.actor(), 100n);
      await rig.apply(...alice.entries);
      writeJsonFile(join(cwd, "manifest.json"), { ...on.manifest, startBlock });
      writeFileSync(join(cwd, "wallet.key"), alice.wallet.secret);
      const node = ["--manifest", "manifest.json", "--rpc-url", on.rpcUrl, "--json"];
      const run = (...args) => inProcess(["rollup", ...args, ...node], { cwd });
      const leave = (...flags) => result(run("leave", rig.rollupId, "--key-file", "wallet.key", ...flags));

      expect((await result(run("rebuild", rig.rollupId))).accounts).to.deep.equal([
        { account: 0, owner: alice.wallet.address, balance: "100", nonce: 0 },
      ]);
      expectUnusable(await run("rebuild", `0x${"12".repeat(32)}`), /unknown_rollup/);

      const before = await rig.inWallet(alice.wallet);
      expect(await leave("--freeze")).to.include({ isOut: false });
      await on.advanceTime(DELAY);
      expect(await leave()).to.deep.include({ isOut: false, transactions: [] });
      expect(await leave("--freeze")).to.include({ isOut: true });
      expect((await rig.inWallet(alice.wallet)) - before).to.equal(100n);
    });

    it("force an exit but do not freeze without the history, and leave through a node that refuses searches", async () => {
      const [cwd, startBlock] = [scratchDir(), await on.chain.head()];
      const rig = await Rig.open(on, await on.actor(), await lightKey());
      const alice = await rig.join(await on.actor(), 100n);
      await rig.apply(...alice.entries);
      await on.actor();
      writeJsonFile(join(cwd, "late.json"), { ...on.manifest, startBlock: await on.chain.head() });
      writeJsonFile(join(cwd, "whole.json"), { ...on.manifest, startBlock });
      const { url } = await faultProxy(on.rpcUrl, { getProgramAccounts: () => ({ status: 403 }) });
      const leave = (manifest) =>
        inProcess(["rollup", "leave", rig.rollupId, "--freeze", "--manifest", manifest, "--rpc-url", url, "--json"], {
          cwd,
          env: { PROOFRAIL_SECRET_KEY: alice.wallet.secret },
        });

      expect((await leave("late.json")).stderr).to.match(/incomplete_history/);
      expect(await fetchMember(on.chain, rig.rollupId, alice.wallet.address)).to.include({ isExiting: true });
      await on.advanceTime(DELAY);
      expect((await leave("late.json")).stderr).to.match(/incomplete_history/);
      expect(await fetchRollup(on.chain, rig.rollupId)).to.include({ isFrozen: false });
      expect(await result(leave("whole.json"))).to.include({ isOut: true });
    });
  });
}
