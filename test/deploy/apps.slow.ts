// `deploy --app` on empty nodes, killed as it sends.
import { cpSync, rmSync } from "node:fs";
import { join, relative } from "node:path";
import { expect } from "chai";
import { takeStock } from "../../relayer/backup/files.ts";
import { loadConfig } from "../../relayer/config.ts";
import { startLocalChains } from "../../scripts/chains/index.ts";
import { runRead } from "../../sdk/modules/perform.ts";
import { BALLOT, jsonAt, saved } from "../support/apps.ts";
import { scratchDir, startServer } from "../support/cli.ts";
import { eventually } from "../support/eventually.ts";
import { faultProxy } from "../support/fault-proxy.ts";
import { refused } from "../support/refusal.ts";
import { story } from "../support/story.ts";
import { newDeployer, nth } from "./deployer.ts";

describe("the ballot's deployment, killed and run again", () => {
  const step = story();
  const project = join(scratchDir(), "ballot");
  const [flags, options] = [["--app", project], { app: [project] }];
  let chains, evm, solana;

  before(async () => {
    for (const part of ["circuits", "out"]) cpSync(join(BALLOT, part), join(project, part), { recursive: true });
    const { page: _, ...app } = jsonAt(join(BALLOT, "proofrail.app.json"));
    // Unlike most that set a program up, this instruction would also succeed a second time.
    app.solana.initialize.push(...[1, 2, 3].map((commitment) => ({ instruction: "add-voter", args: { commitment } })));
    saved("proofrail.app.json", app, project);
    const ports = { evmPort: 0, solanaPort: 0, slotMs: 40 };
    chains = await startLocalChains({ dataDir: scratchDir(), ...ports, isScratch: true, programs: [] });
    evm = await newDeployer("evm", chains.evmUrl);
    solana = await newDeployer("solana", chains.solanaUrl, { dir: evm.dir });
  });
  after(() => chains?.stop());

  step("makes each contract once, and no module that the app does not need", async () => {
    const making = (name) => () => `${name} (new)` in evm.manifest().origin.code;
    await evm.killAt(flags, making("ballot/PoseidonT3"));
    await evm.killAt(flags, making("ballot"), { isDelivered: false });
    await evm.deploy(options);
    expect(evm.manifest().contracts).to.have.keys("verifier", "ballot");
    // The verifier, its example's key and name, the app's key, its library and its contract.
    expect(Number(await evm.rpc("eth_getTransactionCount", evm.address, "latest"))).to.equal(6);
    expect(await evm.differences()).to.deep.equal([]);
  });

  const calls = () => solana.manifest().origin.apps?.ballot.calls ?? [];
  const adding = (commitment) => () => calls().at(-1)?.call.args.commitment === commitment;
  const isNewly = (isAt) => (raw) => isAt() && calls().at(-1).pending?.signed === raw;

  step("sends each instruction once, whether the last run's landed, was lost or has expired", async () => {
    const upload = nth(20);
    await solana.killAt(flags, () => solana.manifest().origin.code.ballot && upload());
    await solana.killAt(flags, isNewly(adding(1)));
    await solana.killAt(flags, isNewly(adding(2)), { isDelivered: false });
    await solana.killAt(flags, isNewly(adding(3)), { isDelivered: false });
    expect((await solana.differences()).map(({ subject }) => subject)).to.deep.equal(["ballot"]);

    const { lastValidBlockHeight } = calls().at(-1).pending;
    await eventually(async () => (await solana.rpc("getBlockHeight")) > lastValidBlockHeight);
    const pruned = await faultProxy(chains.solanaUrl, { getFirstAvailableBlock: () => ({ result: 10 ** 9 }) });
    await refused(solana.deploy({ ...options, rpcUrl: pruned.url }), "outcome_unknown", /history is too short/);

    await solana.deploy(options);
    expect((await runRead(solana.chain(), "ballot/ballot", {})).size).to.equal(3);
    expect(await solana.differences()).to.deep.equal([]);
    expect(solana.manifest().circuits["ballot/vote"]).to.deep.equal(evm.manifest().circuits["ballot/vote"]);
  });

  step("is served, with its key and its past, from only the files that a backup takes", async () => {
    rmSync(project, { recursive: true });
    const [home, restored] = [join(evm.dir, ".."), scratchDir()];
    const networks = [evm, solana].map(({ network, rpcUrl }) => ({ manifest: `out/${network}.json`, rpcUrl }));
    const configFile = saved("proofrail.config.json", { networks }, home);
    const { files } = takeStock({ config: loadConfig(configFile, {}), configFile, dataDir: scratchDir() });
    for (const { source } of files) cpSync(source, join(restored, relative(home, source)));
    const { url, signal } = await startServer(["serve", "--port", "0"], { cwd: restored });
    try {
      const get = async (path) => (await fetch(`${url}/v1/${path}`)).json();
      expect((await get("circuits")).items.map(({ name }) => name)).to.include("ballot/vote");
      const added = async () => (await get(`${solana.network}/events?module=ballot&name=VoterAdded`)).items;
      await eventually(async () => (await added())?.length >= 3);
      expect((await added()).map(({ fields }) => fields.commitment)).to.deep.equal(["1", "2", "3"]);
    } finally {
      await signal("SIGINT");
    }
  });
});
