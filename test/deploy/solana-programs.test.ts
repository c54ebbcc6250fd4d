// The loader's side of a deployment, with small programs that are never run.

import { readFileSync } from "node:fs";
import { expect } from "chai";
import { packagePath } from "../../host/paths.ts";
import { startLocalChains } from "../../scripts/chains/index.ts";
import { openSite } from "../../scripts/deploy/site.ts";
import { readBuffer, readProgram } from "../../scripts/deploy/solana/loader.ts";
import { Payer, seededAddress } from "../../scripts/deploy/solana/payer.ts";
import {
  authorityStep,
  findSlot,
  installStep,
  programSeed,
  reclaimStep,
} from "../../scripts/deploy/solana/programs.ts";
import { findTarget } from "../../scripts/deploy/target.ts";
import { FAMILIES } from "../../sdk/chains/families.ts";
import { waitFor } from "../../sdk/chains/send.ts";
import { LOADER, programDataOf } from "../../sdk/chains/solana/derive.ts";
import { rentOf } from "../../sdk/chains/solana/prepare.ts";
import { scratchDir } from "../support/cli.ts";
import { faultProxy } from "../support/fault-proxy.ts";
import { refused } from "../support/refusal.ts";
import { newDeployer } from "./deployer.ts";
import { realValidator } from "./validator.ts";

const buildOf = (name) => ({ binary: readFileSync(packagePath(`test/programs/bin/${name}.so`)), compilers: {} });
const [SMALL, LARGER] = [buildOf("token"), buildOf("only_verify")];

describe("a program, through the upgradeable loader", () => {
  let chains, url;
  before(async () => {
    chains = await startLocalChains({ dataDir: scratchDir(), evmPort: 0, solanaPort: 0, slotMs: 50, programs: [] });
    url = (await realValidator()) ?? chains.solanaUrl;
  });
  after(() => chains?.stop());

  async function bench(faults = {}) {
    const one = await newDeployer("solana", url);
    const proxy = await faultProxy(one.rpcUrl, faults);
    const target = await findTarget({ network: one.network, rpcUrl: proxy.url, testnet: true });
    const progress = [];
    const site = await openSite(target, one.dir, FAMILIES.solana.keySigner(one.secret), (line) => progress.push(line));
    const [chain, seed] = [site.chain(), programSeed(site.manifest.origin.salt, "vault")];
    const [address, buffer] = await Promise.all(
      [seed, `${seed}/buffer`].map((it) => seededAddress(one.address, it, LOADER)),
    );
    const payer = new Payer(chain, site.signer, 1000);
    const slot = () => findSlot(site, payer, "vault");
    async function run(making) {
      const [step, before] = [await making, await one.balance()];
      await step.run();
      expect(Number(before - (await one.balance())), step.summary).to.be.at.most(Number(step.cost));
    }
    const install = async (build) => run(installStep(await slot(), build));
    return { ...one, site, chain, proxy, progress, address, buffer, slot, run, install, deployer: one.address };
  }
  /** Fails the wait for a window of writes, and no other. */
  const cutOff = ([hashes], forward) =>
    hashes.length > 1 ? { error: { code: -32602, message: "cut off" } } : forward();

  it("goes up with progress shown, past throttling and addresses that someone funded, and then is upgraded", async () => {
    let sends = 0;
    const sendTransaction = ([, { skipPreflight }], forward) =>
      skipPreflight && ++sends % 20 === 0 ? { status: 429 } : forward();
    const it = await bench({ sendTransaction });
    for (const address of [it.address, it.buffer]) await it.fund(address, await rentOf(it.chain, [0]));
    await it.install(SMALL);
    expect(await readProgram(it.chain, it.address)).to.deep.equal({ code: SMALL.binary, authority: it.deployer });
    expect(it.progress).to.include("  uploaded 0%");
    expect(await installStep(await it.slot(), SMALL)).to.equal(undefined);

    await it.install(LARGER);
    const { code } = await readProgram(it.chain, it.address);
    expect(code.subarray(0, LARGER.binary.length).equals(LARGER.binary)).to.equal(true);
    expect(it.manifest().origin.code.vault).to.include({ size: LARGER.binary.length, authority: it.deployer });
    expect(await readBuffer(it.chain, it.buffer)).to.equal(undefined);
  });

  it("sends only the parts that a cut-off upload lacks, and passes the program on or freezes it", async () => {
    const it = await bench();
    let writes = 0;
    it.proxy.faults.sendTransaction = ([raw, { skipPreflight }], forward) =>
      skipPreflight && ++writes > 30 ? { result: raw.slice(0, 88) } : forward();
    it.proxy.faults.getSignatureStatuses = cutOff;
    await it.install(SMALL).then(
      () => expect.fail("the upload was not cut off"),
      (error) => expect(error.message).to.equal("cut off"),
    );
    const all = writes;
    // On a real validator, those that went through take a slot or two to land.
    const [[hashes]] = it.proxy.callsTo("getSignatureStatuses").slice(-1);
    for (const hash of hashes.slice(0, 30)) await waitFor(it.chain, hash);
    delete it.proxy.faults.getSignatureStatuses;
    writes = -1000;
    await it.install(SMALL);
    expect(writes + 1000).to.equal(all - 30);

    const heir = await newDeployer("solana", url);
    await it.run(authorityStep(await it.slot(), heir.address));
    expect(authorityStep(await it.slot(), heir.address)).to.equal(undefined);
    await refused(
      installStep(await it.slot(), LARGER),
      "not_authority",
      RegExp(`its upgrade authority is ${heir.address}`),
    );
    // As when `--upgrade --authority` is run again.
    expect(await installStep({ ...(await it.slot()), successor: heir.address }, SMALL)).to.equal(undefined);
    const asHeir = async () => ({
      ...(await it.slot()),
      payer: new Payer(it.chain, FAMILIES.solana.keySigner(heir.secret), 0),
    });
    await authorityStep(await asHeir(), null).run();
    expect(it.manifest().origin.code.vault.authority).to.equal(null);
    await refused(installStep(await asHeir(), LARGER), "not_authority", /was given up/);
  });

  it("takes another id if a stranger blocks the first in mid-upload, and uploads nothing again", async () => {
    const it = await bench();
    const step = await installStep(await it.slot(), SMALL);
    await it.fund(programDataOf(it.address), await rentOf(it.chain, [0]));
    await refused(step.run(), "transaction_rejected", /a stranger has blocked the id/);
    const sent = it.proxy.callsTo("sendTransaction").length;
    await it.install(SMALL);
    expect(it.proxy.callsTo("sendTransaction").length - sent).to.equal(1);
    const { address } = it.manifest().origin.code.vault;
    expect(address)
      .to.equal((await it.slot()).address)
      .and.not.equal(it.address);
    expect((await readProgram(it.chain, address)).code).to.deep.equal(SMALL.binary);
  });

  it("takes back the rent of an upload that was abandoned", async () => {
    const it = await bench({ getSignatureStatuses: cutOff });
    const before = await it.balance();
    await it.install(SMALL).catch((error) => expect(error.message).to.equal("cut off"));
    expect(Number(before - (await it.balance()))).to.be.above(Number(await rentOf(it.chain, [SMALL.binary.length])));
    expect((await reclaimStep(await it.slot())).refund).to.equal(await it.chain.balance(it.buffer));
    await it.run(reclaimStep(await it.slot()));
    expect(Number(before - (await it.balance()))).to.be.below(80 * 5100);
    expect(await reclaimStep(await it.slot())).to.equal(undefined);
  });
});
