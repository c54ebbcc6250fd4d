// What an upgrade and `--authority` plan for programs under ids of their own. The programs are small, and never run.

import { readFileSync } from "node:fs";
import { expect } from "chai";
import { packagePath } from "../../host/paths.ts";
import { startLocalChains } from "../../scripts/chains/index.ts";
import { listModule, openSite } from "../../scripts/deploy/site.ts";
import { Payer } from "../../scripts/deploy/solana/payer.ts";
import { authorityStep, findSlot, installStep } from "../../scripts/deploy/solana/programs.ts";
import { findTarget } from "../../scripts/deploy/target.ts";
import { CATALOGUE } from "../../scripts/modules/catalogue.ts";
import { FAMILIES } from "../../sdk/chains/families.ts";
import { scratchDir } from "../support/cli.ts";
import { refused } from "../support/refusal.ts";
import { story } from "../support/story.ts";
import { newDeployer } from "./deployer.ts";

const SMALL = { binary: readFileSync(packagePath("test/programs/bin/token.so")), compilers: {} };
const MODULES = ["verifier", "vault", "state-root"];
const MAINNET = { testnet: false };

describe("a Solana deployment whose state-root program is outdated", () => {
  const step = story();
  let chains, deployer, heir, site, slot;
  const plan = async (options, key) => {
    const { steps } = await deployer.deploy({ dryRun: true, ...options }, key);
    return steps.map(({ summary }) => summary).filter((summary) => /program/.test(summary));
  };
  const UPGRADE = ["Upgrade the state-root program", "List the state-root program at revision 2"];

  before(async () => {
    chains = await startLocalChains({ dataDir: scratchDir(), evmPort: 0, solanaPort: 0, slotMs: 50, programs: [] });
    [deployer, heir] = [await newDeployer("solana", chains.solanaUrl), await newDeployer("solana", chains.solanaUrl)];
    const target = await findTarget({ network: deployer.network, rpcUrl: deployer.rpcUrl, testnet: true });
    const catalogue = { ...CATALOGUE, "state-root": { ...CATALOGUE["state-root"], revision: 1 } };
    site = await openSite(target, deployer.dir, FAMILIES.solana.keySigner(deployer.secret), () => {}, catalogue);
    slot = (module) => findSlot(site, new Payer(site.chain(), site.signer, 0), module);
    for (const module of MODULES) {
      await (await installStep(await slot(module), SMALL)).run();
      listModule(site.manifest, catalogue[module], (await slot(module)).address);
    }
    site.manifest.origin.modules = MODULES;
    site.save();
  });
  after(() => chains?.stop());

  step("passes on no program that stays outdated", async () => {
    const partial = { upgrade: true, modules: ["vault"] };
    for (const authority of ["none", heir.address]) {
      for (const options of [{}, { modules: ["state-root"] }, MAINNET, { ...MAINNET, ...partial }])
        await refused(deployer.deploy({ ...options, authority }), "upgrade_needed", /pass on state-root at an earlier/);
      expect((await plan({ ...partial, authority })).join()).not.to.include("state-root");
    }
    expect((await slot("state-root")).deployed.authority).to.equal(deployer.address);
    expect((await plan({ ...MAINNET, upgrade: true, authority: heir.address })).slice(-5)).to.deep.equal([
      ...UPGRADE,
      ...MODULES.map((module) => `Hand the ${module} program to ${heir.address}`),
    ]);
  });

  step("is upgraded past a frozen and a handed-on program that are up to date", async () => {
    await authorityStep(await slot("verifier"), null).run();
    await authorityStep(await slot("vault"), heir.address).run();
    expect(await plan({ upgrade: true })).to.deep.equal(UPGRADE);
    for (const [authority, summary] of [
      [heir.address, `Hand the state-root program to ${heir.address}`],
      ["none", "Give up, for ever, the right to upgrade the state-root program"],
    ])
      expect(await plan({ ...MAINNET, upgrade: true, authority })).to.deep.equal([...UPGRADE, summary]);
  });

  step("still needs the authority of a program that is outdated, named, or not the manifest's", async () => {
    await refused(plan({ upgrade: true }, heir.secret), "not_authority", /the state-root program/);
    await refused(plan({ upgrade: true, modules: ["vault"], authority: "none" }), "not_authority", /the vault program/);
    site.manifest.origin.code.vault.hash = "another";
    site.save();
    await refused(plan({ upgrade: true }), "not_authority", /the vault program/);
  });
});
