import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { readJsonFile, writeJsonFile } from "../../host/files.ts";
import { awaitFinal, snapshotRollup } from "../../relayer/rollup/snapshots.ts";
import { fetchMember, fetchRollup } from "../../sdk/rollup/state.ts";
import { useSequencer } from "../relayer/rollup/rig.ts";
import { deposit } from "../rollup/books.ts";
import { DELAY, lightKey, Rig } from "../rollup/rig.ts";
import { chains, sharedStack } from "../support/chains.ts";
import { expectUnusable, proofrail, scratchDir } from "../support/cli.ts";
import { losingAnswers } from "../support/dishonest.ts";
import { eventually } from "../support/eventually.ts";
import { faultProxy } from "../support/fault-proxy.ts";
import { inProcess } from "../support/in-process.ts";
import { refused } from "../support/refusal.ts";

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

    const elsewhere = { cwd, env: { ...place.env, XDG_STATE_HOME: scratchDir() } };
    const runElsewhere = (...args) => inProcess(words(relayer.url, ...args, "--rpc-url", rig.rpcUrl), elsewhere);
    expectUnusable(await runElsewhere("withdraw", "--amount", "1"), /rollup replace-key.*needs_account_key/);
    await result(runElsewhere("replace-key"));
    expect(await result(runElsewhere("withdraw", "--amount", "1"))).to.include({ nonce: 1 });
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

    /** A rollup whose events are all older than what `late.json` says the node has. */
    async function forgotten() {
      const [cwd, startBlock] = [scratchDir(), await on.chain.head()];
      const rig = await Rig.open(on, await on.actor(), await lightKey());
      const alice = await rig.join(await on.actor(), 100n);
      await on.client.confirm((await rig.apply(...alice.entries)).hash);
      await on.actor();
      writeJsonFile(join(cwd, "late.json"), { ...on.manifest, startBlock: await on.chain.head() });
      writeJsonFile(join(cwd, "whole.json"), { ...on.manifest, startBlock });
      const { url } = await faultProxy(on.rpcUrl, { getProgramAccounts: () => ({ status: 403 }) });
      const run = (verb, manifest, ...flags) =>
        inProcess(["rollup", verb, rig.rollupId, ...flags, "--manifest", manifest, "--rpc-url", url, "--json"], {
          cwd,
          env: { PROOFRAIL_SECRET_KEY: alice.wallet.secret },
        });
      return { cwd, rig, alice, run };
    }

    it("leave with neither history nor searches: on Solana by the accounts, on EVM by a snapshot", async () => {
      const { rig, alice, run } = await forgotten();
      const [before, leave] = [
        await rig.inWallet(alice.wallet),
        (...flags) => run("leave", "late.json", "--freeze", ...flags),
      ];
      const flags = on.family === "evm" ? ["--snapshot", "saved.json"] : [];
      await result(run("rebuild", "whole.json", "--save", "saved.json"));
      await leave();
      expect(await fetchMember(on.chain, rig.rollupId, alice.wallet.address)).to.include({ isExiting: true });
      await on.advanceTime(DELAY);
      if (on.family === "evm") {
        expect((await leave()).stderr).to.match(/incomplete_history/);
        expect(await fetchRollup(on.chain, rig.rollupId)).to.include({ isFrozen: false });
      }
      expect(await result(leave(...flags))).to.include({ isOut: true });
      expect((await rig.inWallet(alice.wallet)) - before).to.equal(100n);
      await rig.expectEntryFees(alice.wallet, 0);
    });

    it("take a snapshot from a file or a relayer, add the events since, and refuse one that is not the root's", async () => {
      const { cwd, rig, alice, run } = await forgotten();
      const balances = async (...flags) =>
        (await result(run("rebuild", "late.json", ...flags))).accounts.map(({ balance }) => balance);
      const next = await rig.replaceKey(alice);
      await on.client.confirm((await rig.send(alice.wallet, "deposit", { amount: 10 })).hash);
      expect(await balances("--from-relayer", on.url, "--save", "saved.json")).to.deep.equal(["100"]);

      const saved = readJsonFile(join(cwd, "saved.json"), (json) => json);
      for (const [changes, message] of [
        [{ accounts: [{ ...saved.accounts[0], balance: "101" }] }, /invalid_snapshot/],
        [{ rollupId: `0x${"12".repeat(32)}` }, /invalid_snapshot/],
        [{ formatVersion: 2 }, /bad.json: .*unsupported_version/],
        [{ accounts: [{ ...saved.accounts[0], nonce: -1 }] }, /bad.json: .*nonce/],
      ]) {
        writeJsonFile(join(cwd, "bad.json"), { ...saved, ...changes });
        expectUnusable(await run("rebuild", "late.json", "--snapshot", "bad.json"), message);
      }

      // The root covers none of these.
      const [future, falseKey] = [
        { sequence: 4e9, block: 9e9 },
        { accounts: [{ ...saved.accounts[0], newestKey: "5" }] },
      ];
      writeJsonFile(join(cwd, "bad.json"), { ...saved, ...future, ...falseKey });
      if (on.family === "evm")
        expectUnusable(await run("rebuild", "late.json", "--snapshot", "bad.json"), /invalid_snapshot/);
      writeJsonFile(join(cwd, "ahead.json"), { ...saved, ...future });
      await balances("--snapshot", "ahead.json", "--save", "ahead.json");

      await rig.apply(next.entry, deposit(alice, 10n));
      for (const file of ["saved.json", "ahead.json"])
        expect(await balances("--snapshot", file)).to.deep.equal(["110"]);
    });

    it("save no snapshot whose root is not that of the final batch", async () => {
      const { rig } = await forgotten();
      const taken = await snapshotRollup(on.manifest, on.rpcUrl, rig.rollupId);
      await awaitFinal(on.manifest, on.rpcUrl, taken);
      taken.replica.rollup.root = "5";
      await refused(awaitFinal(on.manifest, on.rpcUrl, taken), "invalid_snapshot");
    });

    it("save a snapshot of an idle rollup that needs no event from before it", async () => {
      const { cwd, run } = await forgotten();
      const head = await on.chain.head();
      await eventually(async () => (await on.actor()) && (await on.chain.finalized()) >= head);
      await result(run("rebuild", "whole.json", "--save", "saved.json"));
      expect(readJsonFile(join(cwd, "saved.json"), (json) => json).block).to.be.at.least(head);
    });
  });
}
