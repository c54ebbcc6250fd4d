import { existsSync, readdirSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { Keypair } from "@solana/web3.js";
import { expect } from "chai";
import { effectTask } from "../../../relayer/sponsor/tasks.ts";
import { checkDeployment } from "../../../scripts/deploy/check.ts";
import { scratchConfig } from "../../../scripts/dev/scratch-stack.ts";
import { startStack } from "../../../scripts/dev/stack.ts";
import { connect, keyWallet } from "../../../sdk/chains/connect.ts";
import { sendAll } from "../../../sdk/chains/send.ts";
import { prepareAction, runRead } from "../../../sdk/modules/perform.ts";
import { ballotFile, gateFile, rebuiltBallot, saved, taggedFile } from "../../support/apps.ts";
import { expectUnusable, scratchDir } from "../../support/cli.ts";
import { inProcess } from "../../support/in-process.ts";
import { refused } from "../../support/refusal.ts";
import { copyDeployed } from "../../support/stack.ts";
import { story } from "../../support/story.ts";

describe("dev, with apps", () => {
  const step = story();
  let dataDir, stack, said, first;
  const page = dirname(saved("index.html", "<p>Vote</p>"));
  const file = (edit = () => {}) =>
    ballotFile((app) => {
      app.page = page;
      edit(app);
    });

  async function restart(...apps) {
    await stack?.stop();
    said = [];
    const config = { ...scratchConfig(), roles: ["api"] };
    const ports = { evmPort: 0, solanaPort: 0, slotMs: 40 };
    const only = { modules: ["verifier"], isUnseeded: true };
    stack = await startStack({ config, dataDir, ...ports, ...only, apps, onProgress: (line) => said.push(line) });
  }
  const onBoth = (ask) => Promise.all(stack.networks.map((it) => ask(connect(it.manifest, it.rpcUrl), it)));
  const sizes = () => onBoth(async (chain) => (await runRead(chain, "ballot/ballot", {})).size);
  const addresses = () => stack.networks.map(({ manifest }) => manifest.contracts.ballot);
  const addVoter = () =>
    onBoth(async (chain, { manifest, rpcUrl, accounts }) => {
      const wallet = keyWallet(manifest, rpcUrl, accounts.deployer.secretKey);
      const { transactions } = await prepareAction(chain, "ballot/add-voter", {
        from: wallet.address,
        commitment: "7",
      });
      await sendAll(chain, wallet, transactions);
    });
  const differences = async () =>
    (
      await onBoth((_, { name, rpcUrl }) =>
        checkDeployment({ network: name, rpcUrl, dir: join(dataDir, "deployments") }),
      )
    )
      .flat()
      .filter(({ difference }) => difference);

  before(async () => {
    dataDir = scratchDir();
    await copyDeployed(dataDir);
  });
  after(() => stack?.stop());

  step("runs each on the chains that it has, and a program with no keypair at its declared id", async () => {
    await restart(file(), taggedFile(), gateFile());
    await addVoter();
    first = addresses();
    expect(stack.apps.map(({ name, networks }) => [name, networks.map((it) => it.name)])).to.deep.equal([
      ["ballot", ["evm-local", "solana-local"]],
      ["tagged", ["evm-local"]],
      ["gate", ["solana-local"]],
    ]);
    expect(stack.apps[0].networks[1].routes).to.include("POST /v1/solana-local/relay/ballot/vote");
    expect(await differences()).to.deep.equal([]);
  });

  step("keeps them, their state and their page at a start without their files", async () => {
    await restart();
    expect([addresses(), await sizes(), stack.apps.length]).to.deep.equal([first, [1, 1], 3]);
    expect(await (await fetch(stack.apps[0].page)).text()).to.include("Vote");
    expect(await differences()).to.deep.equal([]);
  });

  step("replaces a program's code in place and says so, and keeps the contract that has not changed", async () => {
    await restart(file(({ solana }) => Object.assign(solana, rebuiltBallot({ isEdited: true }))));
    expect([addresses(), await sizes()]).to.deep.equal([first, [1, 1]]);
    expect(said.filter((line) => /changed/.test(line)).join()).to.match(/^solana-local: .*the code of its program/);
    expect(readdirSync(join(dataDir, "deployments/apps/ballot")).filter((it) => it.endsWith(".so"))).to.have.length(1);
  });

  const anchorBuilt = rebuiltBallot({ keypair: Keypair.generate() });
  const otherKey = (app) => Object.assign(app.circuits, { vote: join(dataDir, "deployments/circuits/threshold") });

  step("starts the app empty for another key, on both chains, and says so", async () => {
    await restart(file(otherKey));
    expect(await sizes()).to.deep.equal([0, 0]);
    expect(addresses().filter((it) => first.includes(it))).to.deep.equal([]);
    expect(said.join("\n"))
      .to.match(/evm-local: .*the key of vote/)
      .and.match(/another value of \$keyId\.vote\. So the ballot program starts empty/);
    expect(await differences()).to.deep.equal([]);
  });

  step("empties only the program, where one whose id is fixed must be set up again", async () => {
    const fixed = (choices) =>
      file((app) => {
        otherKey(app);
        Object.assign(app.solana, anchorBuilt).initialize[0].args.choices = choices;
      });
    await restart(fixed(3));
    await addVoter();
    const onSolana = () => connect(stack.networks[1].manifest, stack.networks[1].rpcUrl);
    const [{ address }, lastSlot] = [stack.networks[1].accounts.deployer, await onSolana().head()];
    const history = await onSolana().rpc("getSignaturesForAddress", address, { commitment: "confirmed" });
    const [raw, network] = [{ proof: `0x${"01".repeat(256)}`, nullifier: 5, choice: 0, root: 1 }, "solana-local"];
    const effect = () => effectTask.run(stack.context, { network, terms: { feeKeys: [] }, name: "ballot/vote", raw });
    const voted = effect();
    await restart(fixed(4));
    expect(effect()).not.to.equal(voted);
    expect(await sizes()).to.deep.equal([1, 0]);
    expect(said.join("\n")).to.match(/initialize\.0: differs .* So the ballot program starts empty$/m);
    expect(stack.networks[1].manifest.apps.ballot.startBlock).to.be.above(lastSlot);

    await restart();
    expect(await runRead(onSolana(), "ballot/ballot", {})).to.include({ size: 0, choices: 4 });
    expect((await onSolana().status(history[0].signature)).status).to.equal("finalized");
    expect(stack.networks[1].manifest.contracts).to.include.keys("gate");
    expect(await differences()).to.deep.equal([]);
  });

  step("makes no new key in place of a deployed one that is lost", async () => {
    const { keyId, folder } = stack.networks[0].manifest.earlierCircuits.find(({ name }) => name === "ballot/vote");
    const dir = join(dataDir, "deployments", folder);
    rmSync(dir, { recursive: true });
    await refused(restart(file()), "invalid_circuit", new RegExp(`does not hold the deployed key ${keyId}`));
    expect(existsSync(dir)).to.equal(false);
  });

  it("refuses a mistake in one line, before it writes anything", async () => {
    const dir = join(scratchDir(), "data");
    const app = taggedFile((app) => Object.assign(app, { name: "weth" }));
    expectUnusable(await inProcess(["dev", "--port", "0", "--data-dir", dir, "--app", app]), /name: .*"weth"/);
    expect(existsSync(dir)).to.equal(false);
  });
});
