// `deploy --app`, on the shared chains. test/deploy/apps.slow.ts starts from empty ones, and kills the command.
import { cpSync, existsSync, rmSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { Keypair } from "@solana/web3.js";
import { expect } from "chai";
import { readFolderManifest } from "../../host/circuit-folder.ts";
import { writeJsonFile } from "../../host/files.ts";
import { findConflict } from "../../scripts/deploy/apps/calls.ts";
import { checkDeployment } from "../../scripts/deploy/check.ts";
import { deploy } from "../../scripts/deploy/deploy.ts";
import { verifySources } from "../../scripts/deploy/explorers/verify.ts";
import { FAMILIES } from "../../sdk/chains/families.ts";
import { runRead } from "../../sdk/modules/perform.ts";
import { appFile, ballotFile, gateFile, rebuiltBallot, saved, taggedFile, testArtifact } from "../support/apps.ts";
import { chains, evm, sharedStack, solana } from "../support/chains.ts";
import { scratchDir } from "../support/cli.ts";
import { faultProxy } from "../support/fault-proxy.ts";
import { refused } from "../support/refusal.ts";
import { story } from "../support/story.ts";
import { newDeployer } from "./deployer.ts";

const summaries = ({ steps }) => steps.map(({ summary }) => summary);
const keyFolder = async (circuit) => join((await sharedStack()).dataDir, "deployments/circuits", circuit);

/** A new deployer, whose manifest starts with the shared chain's verifier. */
async function besideVerifier(on) {
  const deployer = await newDeployer(on.family, on.rpcUrl);
  const { contracts, origin, circuits, chainId, family, formatVersion } = on.manifest;
  writeJsonFile(deployer.path, {
    ...{ formatVersion, name: deployer.network, family, chainId, tokens: [], startBlock: await on.chain.head() },
    contracts: { verifier: contracts.verifier },
    circuits: { threshold: circuits.threshold },
    origin: { ...origin, deployer: deployer.address, modules: ["verifier"], code: { verifier: origin.code.verifier } },
  });
  symlinkSync(dirname(await keyFolder("threshold")), join(deployer.dir, "circuits"));
  // The name is the shared chain's deployer's.
  const differences = async () => (await deployer.differences()).filter(({ subject }) => !/threshold/.test(subject));
  return { ...deployer, differences };
}

for (const on of chains)
  describe(`the ballot, deployed as an app on ${on.name}`, () => {
    const step = story();
    let deployer, keys, address;
    const file = (edit = () => {}) =>
      ballotFile((app) => {
        app.circuits.vote = keys[0];
        edit(app);
      });
    const state = () => runRead(deployer.chain(), "ballot/ballot", {});
    const idOf = (folder) => readFolderManifest(folder).keyId;

    before(async () => {
      await on.open();
      [deployer, keys] = [await besideVerifier(on), [await keyFolder("threshold"), await keyFolder("payment")]];
    });

    step("does what its dry run lists, for no more than that says, and nothing the second time", async () => {
      const planned = await deployer.deploy({ app: [file()], dryRun: true });
      expect(existsSync(join(deployer.dir, "apps"))).to.equal(false);
      const done = await deployer.deploy({ app: [file()] });
      expect(summaries(done)).to.deep.equal(summaries(planned));
      expect(planned.balance - (await deployer.balance()) <= planned.needed).to.equal(true);
      expect(await state()).to.include({ keyId: idOf(keys[0]), choices: 3, organiser: deployer.address });
      const { contracts, circuits, apps } = deployer.manifest();
      address = contracts.ballot;
      expect(apps.ballot.idl?.address ?? address).to.equal(address);
      expect(readFolderManifest(join(deployer.dir, circuits["ballot/vote"].folder)).name).to.equal("ballot/vote");
      expect((await deployer.deploy({ app: [file()] })).steps).to.deep.equal([]);
    });

    step("stays through runs without --app, and --check needs only the manifest", async () => {
      const before = deployer.manifest();
      for (const options of [{}, { upgrade: true }]) expect((await deployer.deploy(options)).steps).to.deep.equal([]);
      expect(deployer.manifest()).to.deep.equal(before);
      expect(await deployer.differences()).to.deep.equal([]);
    });

    step("has --check find other code, a lost key and a missing setup", async () => {
      const dir = join(scratchDir(), "out");
      cpSync(deployer.dir, dir, { recursive: true });
      const manifest = deployer.manifest();
      const { code, apps } = manifest.origin;
      if (on === evm) code["ballot/PoseidonT3"].address = manifest.contracts.verifier;
      else apps.ballot.calls[2].accounts = [solana.stranger().address];
      writeJsonFile(join(dir, `${deployer.network}.json`), manifest);
      rmSync(join(dir, "apps"), { recursive: true });
      const found = await checkDeployment({ network: deployer.network, rpcUrl: on.rpcUrl, dir });
      expect(found.map(({ subject, difference }) => `${subject}: ${difference}`).join("\n"))
        .to.match(on === evm ? /ballot\/PoseidonT3: \w+ has other code/ : /ballot: no longer has \w+, the account that/)
        .and.match(/the key of ballot\/vote: .*does not hold the deployed key/);
    });

    step("rewrites sponsor and trees with no --upgrade", async () => {
      const done = await deployer.deploy({ app: [file((app) => Object.assign(app, { sponsor: {}, trees: {} }))] });
      expect(summaries(done)).to.deep.equal(["Update the ballot app in the manifest"]);
      expect(deployer.manifest().apps.ballot).not.to.have.any.keys("sponsor", "trees");
    });

    step("refuses a solo key on a mainnet, whatever its folder calls it", async () => {
      const copy = await deployer.copy();
      const proxy = await faultProxy(on.rpcUrl, on === evm ? { eth_chainId: () => ({ result: "0x1" }) } : {});
      if (on === evm) writeJsonFile(copy.path, { ...copy.manifest(), chainId: "1" });
      const onMainnet = (vote, more) =>
        copy.deploy({
          app: [file((app) => Object.assign(app.circuits, { vote }))],
          testnet: false,
          rpcUrl: proxy.url,
          ...more,
        });
      await refused(onMainnet(keys[0]), "mainnet_refused", /circuits\.vote: .*no solo key/);
      const relabelled = scratchDir();
      cpSync(keys[0], relabelled, { recursive: true });
      const ptau = { power: 10, hash: "0".repeat(128) };
      saved("circuit.json", { ...readFolderManifest(keys[0]), setup: "ceremony", ptau }, relabelled);
      await refused(onMainnet(relabelled), "invalid_ptau", /circuits\.vote: .*--ptau is needed to verify/);

      const { keyId, wasmHash } = readFolderManifest(keys[0]);
      const files = { zkey: wasmHash, wasm: wasmHash };
      const origin = { files, contributions: [], transcriptVerified: false, proved: true };
      saved("circuit.json", { ...readFolderManifest(keys[0]), setup: "imported", origin }, relabelled);
      await refused(onMainnet(relabelled, { trustKey: [keyId] }), "invalid_ceremony", /no secret contribution/);
    });

    const otherKey = (app) => Object.assign(app.circuits, { vote: keys[1] });
    if (on === evm)
      step("is deployed anew for another key, with --upgrade, and keeps its library and the old key", async () => {
        const app = [file(otherKey)];
        await refused(deployer.deploy({ app }), "upgrade_needed", /the key of vote; the arguments.* of its contract/);
        const done = await deployer.deploy({ app, upgrade: true });
        expect(summaries(done)).to.deep.equal(["Deploy the ballot contract", "Update the ballot app in the manifest"]);
        expect(done.notices.join()).to.include(`the old one, at ${address}, keeps its state`);
        expect((await state()).keyId).to.equal(idOf(keys[1]));
        const { earlier, earlierCircuits, origin } = deployer.manifest();
        expect([earlier, earlierCircuits[0].keyId, origin.apps.ballot.replaced]).to.deep.equal([
          undefined,
          idOf(keys[0]),
          [address],
        ]);
        expect(await deployer.differences()).to.deep.equal([]);
      });
    if (on === evm) return;

    step("refuses, even with --upgrade, a key or an argument that it was not set up with", async () => {
      const upgrade = (edit) => deployer.deploy({ app: [file(edit)], upgrade: true });
      await refused(upgrade(otherKey), "invalid_config", /was set up with another value of \$keyId\.vote/);
      const moreChoices = (app) => Object.assign(app.solana.initialize[0].args, { choices: 4 });
      await refused(upgrade(moreChoices), "invalid_config", /solana\.initialize\.0: differs/);
    });

    step(
      "takes other code in place and a further instruction, with --upgrade, and then hands the program on",
      async () => {
        const edit = ({ solana }) => {
          Object.assign(solana, rebuiltBallot({ isEdited: true }));
          solana.initialize.push({ instruction: "addVoter", args: { commitment: "7" } });
        };
        const app = [file(edit)];
        await refused(deployer.deploy({ app }), "upgrade_needed", /the code of its program; solana\.initialize\.4/);
        await deployer.deploy({ app, upgrade: true });
        expect([deployer.manifest().contracts.ballot, (await state()).size]).to.deep.equal([address, 1]);

        const done = await deployer.deploy({ app, authority: "none" });
        expect(summaries(done)).to.deep.equal(["Give up, for ever, the right to upgrade the ballot program"]);
        expect(await deployer.differences()).to.deep.equal([]);
        await refused(deployer.deploy({ app: [file()], upgrade: true }), "not_authority", /ballot program cannot be/);
      },
    );

    step("is named by its address in another manifest, which then reaches back to its deployment", async () => {
      const [other, made] = [await besideVerifier(on), deployer.manifest()];
      const naming = (at) => [file(({ solana }) => Object.assign(solana, { address: at }))];
      await refused(
        other.deploy({ app: naming(other.address) }),
        "invalid_config",
        /solana\.address: .* no program at/,
      );
      const pruned = await faultProxy(on.rpcUrl, {
        getSignaturesForAddress: async (_, forward) => ({ result: (await forward()).result.slice(0, 1) }),
      });
      const attempt = other.deploy({ app: naming(address), rpcUrl: pruned.url });
      await refused(attempt, "invalid_config", /solana\.startSlot: is required/);

      await other.deploy({ app: naming(address) });
      const { startBlock, apps } = other.manifest();
      const first = await on.chain.status(made.origin.apps.ballot.calls[0].signature);
      expect(startBlock).to.be.within(made.startBlock, first.block - 1);
      expect(apps.ballot).to.deep.include({ startBlock, idl: made.apps.ballot.idl });
      expect(await other.differences()).to.deep.equal([]);
    });
  });

describe("a key that a program was set up with", () => {
  const [first, setKey] = [
    { instruction: "initialize", args: { keyId: "$keyId.vote" } },
    { instruction: "set-key", accounts: { storedKey: "$keyAccount.vote" } },
  ];
  const sent = (call, keyId) => ({ call, values: { "$keyId.vote": keyId } });
  const holding = (keyId) => new Map([["$keyId.vote", keyId]]);

  it("may change only with a further instruction that names it", () => {
    expect(findConflict([sent(first, "a")], [first, setKey], holding("b"))).to.equal(undefined);
    const both = [sent(first, "a"), sent(setKey, "b")];
    expect(findConflict(both, [first, setKey], holding("b"))).to.equal(undefined);
    for (const calls of [[first, setKey], []])
      expect(findConflict(both, calls, holding("c"))).to.match(/another value/);
  });
});

describe("a program that Anchor built", () => {
  before(solana.open);

  it("is deployed at its keypair's address, which is refused without the keypair", async () => {
    const [deployer, keypair] = [await besideVerifier(solana), Keypair.generate()];
    const [built, vote] = [rebuiltBallot({ keypair }), await keyFolder("threshold")];
    const app = [
      ballotFile((app) => {
        Object.assign(app, { name: "a-ballot-with-a-long-name", circuits: { vote } });
        Object.assign(app.solana, built, { initialize: app.solana.initialize[0] });
      }),
    ];
    await deployer.deploy({ app });
    expect(deployer.manifest().contracts["a-ballot-with-a-long-name"]).to.equal(`${keypair.publicKey}`);
    expect(await deployer.differences()).to.deep.equal([]);
    await refused((await besideVerifier(solana)).deploy({ app }), "invalid_config", /this manifest did not deploy it/);

    // As if the run had only deployed it, and a stranger had sent that instruction.
    const { contracts, origin, ...rest } = deployer.manifest();
    const unlisted = { contracts: { verifier: contracts.verifier }, apps: {}, origin: { ...origin, apps: {} } };
    const overtaken = await deployer.copy();
    writeJsonFile(overtaken.path, { ...rest, ...unlisted });
    await refused(overtaken.deploy({ app }), "not_authority", /initialize\.0: someone else has set the program up/);

    const keyless = rebuiltBallot({ keypair: Keypair.generate() });
    rmSync(keyless.program.replace(".so", "-keypair.json"));
    const other = ballotFile((app) =>
      Object.assign(app, { circuits: { vote }, solana: { ...app.solana, ...keyless } }),
    );
    await refused(deployer.deploy({ app: [other] }), "invalid_config", /solana\.keypair: is required/);
  });

  it("is refused where the modules have other ids than it was built with", async () => {
    const deployer = await newDeployer("solana", solana.rpcUrl, { funds: 0n });
    await refused(deployer.deploy({ app: [gateFile()] }), "invalid_config", /built with the local id of the verifier/);
  });
});

describe("a contract with libraries and no circuit", () => {
  const step = story();
  let deployer;
  before(async () => {
    await evm.open();
    deployer = await newDeployer("evm", evm.rpcUrl);
  });

  step("is all that a new deployment gets, and is made once though the run is cut off", async () => {
    await deployer.cutOff({ app: [taggedFile()] });
    expect((await deployer.differences())[0].difference).to.match(/not finished; .*--app/);
    expect((await deployer.deploy({})).notices).to.deep.equal([
      "The tagged app is not finished: run again with its --app",
    ]);
    await deployer.deploy({ app: [taggedFile()] });
    expect(Number(await deployer.rpc("eth_getTransactionCount", deployer.address, "latest"))).to.equal(4);
    expect(deployer.manifest().contracts).to.have.keys("tagged");
    expect(await runRead(deployer.chain(), "tagged/total", {})).to.deep.equal({ value: "20" });
    expect(await runRead(deployer.chain(), "tagged/terms", {})).to.deep.equal({ tag: "$5", owner: deployer.address });
    const verdicts = await verifySources(deployer.manifest(), deployer.dir, [{ name: "sourcify" }], () => {});
    expect(verdicts.map(({ status }) => status)).to.deep.equal(Array(4).fill("no_source"));
  });

  step("is refused by its constructor's own error before anything is sent", async () => {
    const app = [taggedFile(({ evm }) => Object.assign(evm.args[1], { tag: "" }))];
    await refused(deployer.deploy({ app, upgrade: true, dryRun: true }), "no_tag", /the tagged contract/);
  });

  step("is made anew with a contract that it names, and may link a library by its address", async () => {
    const linking = (address) => [
      taggedFile(({ evm }) => {
        evm.libraries = { Quadrupling: address };
        evm.contracts.Source.args = [6];
      }),
    ];
    await refused(deployer.deploy({ app: linking(deployer.address) }), "invalid_config", /Quadrupling: .* no code at/);
    const app = linking(deployer.manifest().origin.code["tagged/Quadrupling"].address);
    await refused(deployer.deploy({ app }), "upgrade_needed", /the arguments of Source/);
    const second = taggedFile((app) =>
      Object.assign(app, { name: "second", evm: { artifact: testArtifact("Tagged", "Source"), args: ["$tagged"] } }),
    );
    await deployer.deploy({ app: [second] });
    const old = deployer.manifest().origin.code;
    const { notices } = await deployer.deploy({ app, upgrade: true });
    expect(notices[1]).to.match(/The second app still uses the old tagged/);
    expect(await runRead(deployer.chain(), "tagged/total", {})).to.deep.equal({ value: "24" });
    expect(deployer.manifest().origin.apps.tagged.replaced).to.have.members(
      ["tagged", "tagged/Source", "tagged/Doubling"].map((entry) => old[entry].address),
    );
    expect(await deployer.differences()).to.deep.equal([]);
  });

  step("is named by its address from the block that made it, and never from now or a mainnet's first", async () => {
    const { contracts, origin } = deployer.manifest();
    const { block } = await evm.chain.status(origin.code.tagged.transactions[0]);
    await deployer.rpc("anvil_mine", "0x8");
    const naming = (more) => [
      appFile({ name: "theirs", evm: { address: contracts.tagged, artifact: testArtifact("Tagged"), ...more } }),
    ];
    const other = await newDeployer("evm", evm.rpcUrl, { funds: 0n });
    await other.deploy({ app: naming() });
    expect(other.manifest().startBlock).to.equal(block);
    expect(await other.differences()).to.deep.equal([]);
    await refused(deployer.deploy({ app: naming() }), "invalid_config", /evm\.address: \w+ is the address of tagged/);

    const { url } = await faultProxy(evm.rpcUrl, {
      eth_chainId: () => ({ result: "0x1" }),
      eth_getCode: ([, at], forward) =>
        Number(at) < block + 4 ? { error: { code: -32000, message: "missing trie node" } } : forward(),
    });
    const mainnet = { network: "main", rpcUrl: url, dir: scratchDir() };
    const run = (app) =>
      deploy(
        { ...mainnet, app },
        async () => FAMILIES.evm.keySigner(other.secret),
        () => {},
      );
    await refused(run(naming()), "invalid_config", /evm\.startBlock: is required/);
    await refused(run(naming({ address: other.address })), "invalid_config", /evm\.address: main has no contract/);
    expect((await run(naming({ startBlock: 3 }))).manifest.startBlock).to.equal(3);
  });
});
