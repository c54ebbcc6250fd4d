import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { readCircuitFolder } from "../../../host/circuit-folder.ts";
import { writeJsonFile } from "../../../host/files.ts";
import { circuitFolders } from "../../../relayer/settings/network.ts";
import { deploy } from "../../../scripts/deploy/deploy.ts";
import { reconcileManifest } from "../../../scripts/dev/local-manifest.ts";
import { FAMILIES } from "../../../sdk/chains/families.ts";
import { RelayerClient } from "../../../sdk/client/relayer-client.ts";
import { answerRequest } from "../../../sdk/credential/answer.ts";
import { payeeCommitment } from "../../../sdk/orderbook/payee.ts";
import { provePayment } from "../../../sdk/orderbook/payment.ts";
import {
  commitMessage,
  rotationMessage,
  signAsValidator,
  trackDomain,
  voteDeadline,
} from "../../../sdk/state-root/messages.ts";
import { tokenBalance } from "../../../sdk/tokens/balance.ts";
import { tokenAmount } from "../../../sdk/tokens/spl.ts";
import { fetchName } from "../../../sdk/verifier/state.ts";
import { ATTESTOR, newPayee, receiptFor, UNIT } from "../../orderbook/market.ts";
import { testDatabase } from "../../support/database.ts";
import { eventually } from "../../support/eventually.ts";
import { faultProxy } from "../../support/fault-proxy.ts";
import { inProcess } from "../../support/in-process.ts";
import { refused } from "../../support/refusal.ts";
import { relayerOn } from "../../support/relayer.ts";
import { story } from "../../support/story.ts";
import { snapshot } from "../../toolchain/ceremony/tiny.ts";
import { GRANT, startOldDeployment } from "./old-deployment.ts";
import { DELAY, openDeal, openPass, openRollup, openTracks, RESERVED, send } from "./old-state.ts";

const CHANGED = ["credential", "orderbook", "state-root", "rollup"];
const CUT_OFF = new Error("cut off");

describe("a deployment of 0.1.0", () => {
  let deployments, database;
  before(async () => {
    [deployments, database] = [await startOldDeployment(), await testDatabase()];
  });
  after(() => deployments?.stop());

  // They share a folder, so Solana's is still of 0.1.0 when EVM's has been upgraded.
  for (const family of ["evm", "solana"]) {
    describe(`on ${family}`, () => {
      const step = story();
      let old, deployer, relayer, client, early, late, tracks, saver, beforeUpgrade;
      const circuit = (name) => readCircuitFolder(join(deployer.dir, deployer.manifest().circuits[name].folder));
      const command = (args, { secret } = deployer) =>
        inProcess([...args, "--rpc-url", deployer.rpcUrl], { env: { PROOFRAIL_SECRET_KEY: secret } });
      const deployCommand = (...flags) =>
        command(["deploy", "--network", deployer.network, "--testnet", "--dir", deployer.dir, ...flags]);
      const offer = (wallet, requestId) =>
        client.send(wallet, "orderbook/create", {
          ...{
            token: "tUSD",
            amount: 100n * UNIT,
            currency: "EUR",
            price: "0.92",
            method: "sepa",
            minFill: 10n * UNIT,
          },
          ...{ bond: UNIT / 10n, payee: payeeCommitment(newPayee()), attestor: ATTESTOR, requestId },
        });

      async function serve() {
        await relayer?.stop();
        const manifest = deployer.manifest();
        const networks = [{ manifest, rpcUrl: deployer.rpcUrl, ...circuitFolders(manifest, deployer.dir) }];
        relayer = await relayerOn(database, { roles: ["api", "indexer"], indexer: { pollMs: 200 }, networks });
        client = new RelayerClient(relayer.url).network(manifest.name, { node: deployer.rpcUrl });
      }

      async function openEverything() {
        const [seller, buyer, holder, waiter] = [
          await old.actor(),
          await old.actor(),
          await old.actor(),
          await old.actor(),
        ];
        const pass = await openPass(old, seller, buyer, circuit("credential"));
        const deal = await openDeal(old, seller, buyer, pass.requestId);
        return { seller, buyer, holder, waiter, pass, deal, rollup: await openRollup(old, seller, holder, waiter) };
      }

      /** With this version's actions and commands, and nothing but ids. */
      async function windUp({ seller, buyer, holder, waiter, deal, rollup }, ...source) {
        const { orderId, reservationId, payee } = deal;
        await client.send(seller, "orderbook/cancel", { orderId });
        const order = await client.read("orderbook/order", { orderId });
        const evidence = { order, payee, reservation: await client.read("orderbook/reservation", { reservationId }) };
        const fill = await provePayment(circuit("payment"), { ...evidence, receipt: receiptFor(evidence) });
        await client.send(buyer, "orderbook/fill", fill);

        async function leave(wallet, ...flags) {
          const args = ["rollup", "leave", rollup.rollupId, "--manifest", deployer.path, "--json", ...flags];
          const { code, stdout, stderr } = await command([...args, ...source], wallet);
          expect(code, stderr).to.equal(0);
          return JSON.parse(stdout).isOut;
        }
        expect(await leave(holder)).to.equal(false);
        const later = (await old.chain.now()) + DELAY;
        await old.chain.match({
          evm: ({ rpc }) => rpc("evm_increaseTime", DELAY + 5).then(() => rpc("evm_mine")),
          // A real validator's clock is waited for.
          solana: ({ rpc }) => process.env.SOLANA_NODE || rpc("localnet_advanceTime", DELAY + 5),
        });
        await eventually(async () => (await old.chain.now()) > later);
        expect([await leave(holder, "--freeze"), await leave(waiter)]).to.deep.equal([true, true]);

        const held = [seller, buyer, holder, waiter].map(({ address }) => tokenBalance(old.chain, old.token, address));
        expect(await Promise.all(held)).to.deep.equal([GRANT - RESERVED, GRANT + RESERVED, GRANT, GRANT]);
      }

      async function advanceByProof(sequence) {
        const [trackId, newRoot] = [tracks.byProof, 7n + BigInt(sequence)];
        const proof = tracks.key.prove([trackDomain(trackId, sequence), newRoot - 1n, newRoot, 0n]);
        await client.send(late.seller, "state-root/commit", { trackId, sequence, newRoot, proof });
        expect(await client.read("state-root/root", { trackId, sequence })).to.include({ root: `${newRoot}` });
      }

      async function advanceByOneValidator() {
        const step = {
          trackId: tracks.byValidators,
          sequence: 1,
          newRoot: 8n,
          data: 0n,
          deadline: voteDeadline(await old.chain.now()),
        };
        const message = commitMessage(deployer.manifest(), { ...step, oldRoot: 7n, epoch: 0 });
        const signatures = [signAsValidator(tracks.keys[0], message)];
        return client.send(late.seller, "state-root/commit-signed", { ...step, signatures });
      }

      /** Between two steps of an upgrade, EVM is the old deployment whole, and `--check` sees an unlisted program. */
      async function expectUnfinished({ contracts, circuits }, lastStep) {
        if (family === "evm") {
          expect(deployer.manifest()).to.deep.include({ contracts, circuits });
          return expect(await fetchName(old.chain, "rollup")).to.include({ keyId: circuits.rollup.keyId });
        }
        if (!/^Upgrade the state-root/.test(lastStep)) return;
        const difference = "is listed at revision 1, and its program is at 2; run proofrail deploy --upgrade";
        expect(await deployer.differences()).to.deep.equal([{ subject: "state-root", difference, isOutdated: true }]);
      }

      before(async () => {
        old = deployments[family];
        deployer = old.deployer;
        [early, late] = [await openEverything(), await openEverything()];
        tracks = await openTracks(old, late.seller);
        saver = await old.actor();
        await send(old, saver, "vault/deposit", { token: old.token, amount: GRANT });
      });
      after(() => relayer?.stop());

      step("is said to be due for an upgrade, and is left as it is without --upgrade", async () => {
        const text = readFileSync(deployer.path, "utf8");
        for (const flags of [[], ["--check"]]) {
          const { code, stdout, stderr } = await deployCommand(...flags);
          expect(code, stdout + stderr).to.equal(0);
          expect(stdout).to.include(`An upgrade is due for ${CHANGED.join(", ")}`);
          if (flags.length > 0 && family === "solana")
            expect(stdout).to.match(/^ok +vault, NOT tied to this version's sources/m);
        }
        expect(readFileSync(deployer.path, "utf8")).to.equal(text);
      });

      step("takes no module on top of an outdated one, and no earlier version than its own", async () => {
        const [copy, manifest] = [await deployer.copy(), deployer.manifest()];
        const { orderbook: _, ...contracts } = manifest.contracts;
        writeJsonFile(copy.path, { ...manifest, contracts });
        await refused(copy.deploy({ modules: ["orderbook"] }), "upgrade_needed", /the orderbook module needs one/);
        writeJsonFile(copy.path, { ...manifest, revisions: { rollup: 3 } });
        for (const upgrade of [false, true])
          await refused(copy.deploy({ upgrade }), "unsupported_version", /the rollup module .* later version/);
      });

      step("stays of format 1 when an upgrade is refused for want of funds", async () => {
        const text = readFileSync(deployer.path, "utf8");
        const { url: rpcUrl } = await faultProxy(deployer.rpcUrl, {
          eth_getBalance: () => ({ result: "0x1" }),
          getBalance: () => ({ result: { context: { slot: 0 }, value: 1 } }),
        });
        await refused(deployer.deploy({ upgrade: true, modules: ["state-root"], rpcUrl }), "insufficient_funds");
        expect(readFileSync(deployer.path, "utf8")).to.equal(text);
      });

      if (family === "evm")
        step("takes up the contracts of an upgrade that was cut off, after another module's", async () => {
          const [copy, untouched] = [await deployer.copy(), await deployer.rpc("evm_snapshot")];
          await copy.cutOff({ upgrade: true, modules: ["credential"] });
          const { address } = copy.manifest().origin.code["credential-upgrade-1"];
          await copy.deploy({ upgrade: true, modules: ["state-root"] });
          const { manifest } = await copy.deploy({ upgrade: true, modules: ["credential"] });
          expect(manifest.contracts.credential).to.equal(address);
          expect(Object.keys(manifest.origin.code).join()).not.to.include("upgrade");
          expect(await copy.differences()).to.deep.equal([]);
          await deployer.rpc("evm_revert", untouched);
        });

      step("is served and wound up before any upgrade, and takes nothing new", async () => {
        await serve();
        const { pass, buyer, seller } = late;
        expect(await client.read("credential/pass", { requestId: pass.requestId, account: buyer.address })).to.include({
          hasPassed: true,
        });
        await refused(offer(seller), "upgrade_needed");
        await refused(
          client.send(seller, "state-root/open", { root: 1, validators: tracks.validators, threshold: 2 }),
          "upgrade_needed",
        );
        await refused(advanceByOneValidator(), "upgrade_needed");
        await advanceByProof(1);
        await windUp(early);
      });

      step("upgrades what needs the chosen module too, and on a mainnet takes no solo key", async () => {
        const { steps, outdated } = await deployer.deploy({ upgrade: true, dryRun: true, modules: ["credential"] });
        expect(steps.map(({ summary }) => summary).join()).to.match(/credential.*orderbook/);
        expect(outdated).to.deep.equal(["state-root", "rollup"]);
        // anvil's chain id is always a testnet's.
        if (family === "solana")
          await refused(
            deployer.deploy({ upgrade: true, testnet: false, authority: "none", dryRun: true }),
            "mainnet_refused",
            /rollup circuit's ceremony/,
          );
      });

      if (family === "solana")
        step("retires no rollup whose owners could then not leave, unless told to", async () => {
          const [text, options] = [readFileSync(deployer.path, "utf8"), { upgrade: true, modules: ["rollup"] }];
          const { url: rpcUrl } = await faultProxy(deployer.rpcUrl, {
            getSignaturesForAddress: () => ({ result: [] }),
          });
          await refused(
            deployer.deploy({ ...options, rpcUrl }),
            "incomplete_history",
            new RegExp(late.rollup.rollupId),
          );
          expect(readFileSync(deployer.path, "utf8")).to.equal(text);

          const { network, dir, secret } = await deployer.copy();
          const insisting = { ...options, network, dir, rpcUrl, testnet: true, allowLostHistory: true };
          const stopAtFirstStep = (line) => {
            if (/^1\//.test(line)) throw CUT_OFF;
          };
          const run = deploy(insisting, async () => FAMILIES.solana.keySigner(secret), stopAtFirstStep);
          expect(await run.catch((error) => error)).to.equal(CUT_OFF);
        });

      step("is upgraded as its dry run said, though every step is cut off, and then has nothing to do", async () => {
        const [before, oldKey] = [deployer.manifest(), snapshot(join(deployer.dir, "circuits/rollup"))];
        const [plan, done] = [await deployer.deploy({ upgrade: true, dryRun: true }), []];
        expect(deployer.manifest()).to.deep.equal(before);
        const unrevised = plan.steps.flatMap(({ summary }) => (/poseidon|vault|verifier/.test(summary) ? summary : []));
        expect(unrevised).to.deep.equal(
          family === "evm" ? [] : ["Upgrade the verifier program", "Upgrade the vault program"],
        );

        const [{ network, rpcUrl, dir, secret }, head] = [deployer, await old.chain.head()];
        if (family === "evm") beforeUpgrade = await deployer.rpc("evm_snapshot");
        const signer = async () => FAMILIES[family].keySigner(secret);
        // This leaves the first contract on the chain before the manifest says so.
        if (family === "evm") await deployer.cutOff({ upgrade: true }).then(() => done.push(plan.steps[0].summary));
        for (let isCut = true; isCut; ) {
          const doneBefore = done.length;
          function takeOneStep(line) {
            const [, summary] = /^\d+\/\d+ (?!Record)(.*)/.exec(line) ?? [];
            if (summary && done.length > doneBefore) throw CUT_OFF;
            if (summary) done.push(summary);
            // What was saved before the first step could be stale by now.
            if (/^List the rollup program/.test(summary)) rmSync(join(dir, "snapshots"), { recursive: true });
          }
          const run = deploy({ network, rpcUrl, dir, testnet: true, upgrade: true }, signer, takeOneStep);
          isCut = (await run.catch((error) => (error === CUT_OFF ? error : Promise.reject(error)))) === CUT_OFF;
          if (isCut) await expectUnfinished(before, done.at(-1));
        }
        expect(done).to.deep.equal(plan.steps.map(({ summary }) => summary));

        const manifest = deployer.manifest();
        expect(manifest.formatVersion).to.equal(2);
        expect(manifest.revisions).to.include(Object.fromEntries(CHANGED.map((name) => [name, 2])));
        const replaced = Object.fromEntries(CHANGED.map((name) => [name, before.contracts[name]]));
        if (family === "evm") expect(manifest.earlier.map(({ contracts }) => contracts)).to.deep.equal([replaced]);
        else {
          expect(manifest.contracts).to.deep.equal(before.contracts);
          expect(manifest.earlierPrograms.map(({ module }) => module)).to.have.members(CHANGED);
          for (const { replacedAfter } of manifest.earlierPrograms)
            expect(replacedAfter).to.be.within(head, await old.chain.head());
        }
        expect(manifest.circuits.rollup).to.include({ folder: "circuits/rollup-v2", version: 2 });
        expect(manifest.earlierCircuits).to.deep.equal([{ name: "rollup", ...before.circuits.rollup }]);
        expect(snapshot(join(dir, "circuits/rollup"))).to.deep.equal(oldKey);
        expect(Number(plan.balance - (await deployer.balance()))).to.be.at.most(Number(plan.needed));

        expect(await deployer.deploy({ upgrade: true })).to.deep.include({ steps: [], outdated: [] });
        const { code, stdout } = await deployCommand("--check");
        expect([code, /is due/.test(stdout)], stdout).to.deep.equal([0, false]);
      });

      step("keeps the relayer's rows, and gives the rollup circuit's name to its new key", async () => {
        const ids = () =>
          database.query("select id from events where network = $1 order by id limit 20", [deployer.network]);
        const before = await ids();
        await serve();
        expect(await ids())
          .to.deep.equal(before)
          .and.have.length(20);
        const { keyId } = deployer.manifest().circuits.rollup;
        const { items } = await new RelayerClient(relayer.url).request("/v1/circuits");
        expect(items.filter(({ name }) => name === "rollup").map(({ keyId }) => keyId)).to.deep.equal([keyId]);
      });

      step("does not start a relayer on the manifest from before", async () => {
        const { deployment: manifest } = old.chain;
        const starting = relayerOn(database, { roles: ["indexer"], networks: [{ manifest, rpcUrl: deployer.rpcUrl }] });
        await refused(starting, "invalid_config", /from before an upgrade of credential, orderbook/);
      });

      step("gives every token of the old contracts and escrows back", async () => {
        const reserving = client.send(late.buyer, "orderbook/reserve", {
          orderId: late.deal.orderId,
          amount: 10n * UNIT,
        });
        // On Solana the order goes on under the new rules, by which a pass of 0.1.0 must be renewed.
        await refused(reserving, family === "evm" ? "upgrade_needed" : "not_passed");
        const saved = join(deployer.dir, "snapshots", deployer.network, `${late.rollup.rollupId}.json`);
        await windUp(late, ...(family === "solana" ? ["--snapshot", saved] : []));
        for (const { escrow } of [early.deal, early.rollup, late.deal, late.rollup]) {
          const held = await old.chain.match({
            evm: (evm) => tokenBalance(evm, old.token, escrow),
            solana: async (solana) => tokenAmount((await solana.account(escrow)).data),
          });
          expect(held, escrow).to.equal(0n);
        }
      });

      step("gives back what was in the vault", async () => {
        await client.send(saver, "vault/withdraw", { token: old.token, amount: GRANT });
        expect(await tokenBalance(old.chain, old.token, saver.address)).to.equal(GRANT);
      });

      step("renews the pass for an order in the new order book, and indexes both books", async () => {
        const [{ pass, buyer }, seller] = [late, await old.actor()];
        const { orderId } = await offer(seller, pass.requestId);
        const bound = { requestId: pass.requestId, account: buyer.address };
        const renewal = await answerRequest(deployer.chain(), circuit("credential"), bound, pass.holding);
        await client.send(buyer, "credential/submit", renewal);
        await client.send(buyer, "orderbook/reserve", { orderId, amount: 10n * UNIT });
        const { items } = await client.read("orderbook/orders", { status: "cancelled" });
        expect(items.map(({ orderId }) => orderId)).to.have.members([early.deal.orderId, late.deal.orderId]);
        expect((await client.read("orderbook/orders", { seller: seller.address })).items).to.have.length(1);
      });

      step("has a way forward for each track", async () => {
        await advanceByProof(2);
        const [trackId, { keys, validators }] = [tracks.byValidators, tracks];
        const { root, threshold } = await client.read("state-root/track", { trackId });
        expect([root, threshold]).to.deep.equal(["7", 1]);
        if (family === "evm") {
          await refused(advanceByOneValidator(), "upgrade_needed", /open a new track with its newest root/);
          return client.send(late.seller, "state-root/open", { root, validators, threshold: 2 });
        }
        await advanceByOneValidator();
        const deadline = voteDeadline(await old.chain.now());
        function rotate(threshold) {
          const next = { trackId, validators, threshold, deadline };
          const signatures = [signAsValidator(keys[1], rotationMessage(deployer.manifest(), { ...next, epoch: 1 }))];
          return client.send(late.seller, "state-root/rotate", { ...next, signatures });
        }
        await refused(rotate(1), "invalid_validators");
        await rotate(2);
      });

      if (family === "evm")
        step("is upgraded again by dev, where the chain has lost the blocks of the upgrade", async () => {
          const [{ network: name, rpcUrl, dir }, { earlier, earlierCircuits }] = [deployer, deployer.manifest()];
          await deployer.rpc("evm_revert", beforeUpgrade);
          await reconcileManifest({ name, family, rpcUrl, accounts: { deployer } }, dir);
          expect(deployer.manifest().contracts).to.deep.equal(old.chain.deployment.contracts);
          const { manifest } = await deployer.deploy({ upgrade: true });
          expect(manifest.earlier.map(({ contracts }) => contracts)).to.deep.equal([earlier[0].contracts]);
          expect(manifest.earlierCircuits).to.deep.equal(earlierCircuits);
          expect(await deployer.differences()).to.deep.equal([]);
        });
    });
  }
});
