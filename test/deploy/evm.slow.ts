import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { keccak256, toQuantity } from "ethers";
import { readJsonFile } from "../../host/files.ts";
import { startLocalChains } from "../../scripts/chains/index.ts";
import { PRESETS } from "../../scripts/deploy/networks.ts";
import { keyWallet, secretKey } from "../../sdk/chains/connect.ts";
import { gasLimitFor } from "../../sdk/chains/evm/prepare.ts";
import { jsonRpc } from "../../sdk/chains/rpc.ts";
import { sendAll } from "../../sdk/chains/send.ts";
import { prepareAction, runRead } from "../../sdk/modules/perform.ts";
import { policyHashOf } from "../../sdk/policy/validate.ts";
import { mintTestToken } from "../../sdk/tokens/mint-test-token.ts";
import { readArtifact } from "../../toolchain/contracts/artifact.ts";
import { compilePolicy } from "../../toolchain/policy/compile.ts";
import { loan } from "../policy/policies.ts";
import { expectUnusable, scratchDir } from "../support/cli.ts";
import { faultProxy } from "../support/fault-proxy.ts";
import { refused } from "../support/refusal.ts";
import { newDeployer, nth } from "./deployer.ts";

const MODULES = ["verifier", "vault", "credential", "orderbook", "state-root"];

describe("proofrail deploy", () => {
  let chains;
  before(async () => {
    const ports = { evmPort: 0, solanaPort: 0 };
    chains = await startLocalChains({ ...ports, dataDir: scratchDir(), slotMs: 50, isScratch: true, programs: [] });
  });
  after(() => chains?.stop());
  afterEach(() => jsonRpc(chains.evmUrl, "anvil")("evm_setAutomine", true));
  const deployer = (options) => newDeployer("evm", chains.evmUrl, options);
  const sentBy = async ({ rpc, address }) => Number(await rpc("eth_getTransactionCount", address, "pending"));
  const posingAs = async (chainId) =>
    (await faultProxy(chains.evmUrl, { eth_chainId: () => ({ result: toQuantity(chainId) }) })).url;

  describe("on EVM", () => {
    let original, plan, first, main, snapshot;
    before(async () => {
      original = await deployer();
      plan = await original.deploy({ modules: MODULES, testToken: true, dryRun: true });
      plan.wrote = existsSync(original.dir);
      first = await original.deploy({ modules: MODULES, testToken: true });
    });
    // Each test may spoil its folder and the chain.
    beforeEach(async () => {
      main = await original.copy();
      snapshot = await main.rpc("evm_snapshot");
    });
    afterEach(async () => expect(await main.rpc("evm_revert", snapshot), "reverted").to.equal(true));

    it("does what its dry run listed, for no more than that said, and the dry run wrote nothing", async () => {
      expect(plan.wrote).to.equal(false);
      expect(first.steps.map(({ summary }) => summary)).to.deep.equal(plan.steps.map(({ summary }) => summary));
      const spent = plan.balance - (await main.balance());
      expect(Number(spent) / Number(plan.needed)).to.be.within(0.1, 1);
    });

    it("leaves a deployment that works from its manifest alone", async () => {
      const [chain, from, { tokens, contracts, circuits }] = [main.chain(), main.address, main.manifest()];
      expect(contracts).to.have.keys(MODULES);
      expect(circuits.payment).to.include({ setup: "solo", folder: "circuits/payment" });
      expect((await runRead(chain, "orderbook/key", {})).keyId).to.equal(circuits.payment.keyId);
      const wallet = keyWallet(chain.deployment, main.rpcUrl, main.secret);
      await sendAll(chain, wallet, await chain.prepare(from, mintTestToken(tokens[0].address, from, from, 9n)));
      await sendAll(
        chain,
        wallet,
        (await prepareAction(chain, "vault/deposit", { from, token: "tUSD", amount: 7 })).transactions,
      );
      expect((await runRead(chain, "vault/balance", { owner: from, token: "tUSD" })).total).to.equal("7");
    });

    it("gives a block explorer each contract's sources, compiler and constructor arguments", async () => {
      const { origin, tokens } = main.manifest();
      const { address, hash, source } = origin.code.vault;
      expect(hash).to.equal(keccak256(await main.rpc("eth_getCode", address, "latest")));
      expect(source.compiler).to.match(/^v0\.8\.\d+\+commit\.[\da-f]{8}$/);
      expect(BigInt(source.constructorArguments)).to.equal(BigInt(tokens[1].address));
      const [file, name] = source.contract.split(":");
      expect(name).to.equal(readArtifact("contracts/vault/Vault").contractName);
      const { sources } = readJsonFile(join(main.dir, source.input), (json) => json);
      expect(sources[file].content).to.equal(readFileSync("contracts/vault/Vault.sol", "utf8"));
    });

    it("does nothing the second time", async () => {
      const [before, text] = [await sentBy(main), readFileSync(main.path, "utf8")];
      const { code, stdout } = await main.cli([]);
      expect([code, await sentBy(main), readFileSync(main.path, "utf8")]).to.deep.equal([0, before, text]);
      expect(stdout).to.include("Nothing to do");
    });

    it("finds a proving key that is gone, and makes no other in its place", async () => {
      const folder = join(main.dir, "circuits/payment");
      rmSync(folder, { recursive: true });
      await refused(main.deploy(), "invalid_circuit", /circuits\/payment: does not hold the deployed key/);
      await refused(main.deploy({ network: "second" }), "invalid_circuit", /does not hold the deployed key/);
      expect((await main.differences()).map(({ subject }) => subject)).to.deep.equal(["the key of payment"]);
    });

    it("refuses to add to it for another key, to change it, or to use it on another chain", async () => {
      await refused(main.deploy({ modules: ["rollup"] }, secretKey("evm")), "not_authority", /only its deployer/);
      await refused(main.deploy({ authority: "none" }), "invalid_request", /is for Solana/);
      await refused(main.deploy({ rpcUrl: await posingAs(1337) }), "wrong_network", /is for the chain 31337/);
    });

    it("checks the chain against the manifest, and names what differs", async () => {
      expect(await main.differences()).to.deep.equal([]);
      await main.rpc("anvil_setCode", main.manifest().contracts["state-root"], "0x00");
      const { code, stdout } = await main.cli(["--check"], { env: { PROOFRAIL_SECRET_KEY: "" } });
      expect(code).to.equal(1);
      expect(stdout.match(/^DIFFERS.*/gm).join()).to.match(/^DIFFERS state-root: 0x\w+ has other code$/);
    });

    it("reports a name that a stranger holds, even with the right key", async () => {
      const stranger = await deployer();
      const [chain, fields] = [main.chain(), { from: main.address, name: "threshold", newOwner: stranger.address }];
      const { transactions } = await prepareAction(chain, "verifier/transfer-name", fields);
      await sendAll(chain, keyWallet(chain.deployment, main.rpcUrl, main.secret), transactions);
      expect(await main.differences()).to.deep.equal([
        { subject: "the key of threshold", difference: `the name threshold is held by ${stranger.address}` },
      ]);
    });

    it("refuses its solo key for a mainnet with mainnet_refused, and sends nothing", async () => {
      const [one, keys] = [await deployer(), [join(main.dir, "circuits/threshold")]];
      const options = { rpcUrl: await posingAs(8453), testnet: false, modules: ["verifier"], keys };
      await refused(one.deploy(options), "mainnet_refused", /no solo key/);
      expect(await sentBy(one)).to.equal(0);
    });
  });

  it("resumes after being killed at each transaction, sent or not, and sends none twice", async () => {
    const [one, flags] = [await deployer(), ["--modules", "vault,state-root"]];
    await one.killAt(flags, nth(1), { isDelivered: false });
    expect((await one.differences()).map(({ difference }) => difference).join()).to.match(/was not finished/);
    // The verifier, its key, the key's name, WETH, the vault and the state roots.
    for (let sent = 1; sent <= 6; sent++) {
      await one.killAt(sent === 1 ? flags : [], nth(1));
      expect(await sentBy(one)).to.equal(sent);
    }
    await one.deploy();
    expect(await sentBy(one)).to.equal(6);
    expect(one.manifest().contracts).to.have.keys("verifier", "vault", "state-root");
    expect(await one.differences()).to.deep.equal([]);
  });

  it("does not take another contract for the one whose nonce it used", async () => {
    const one = await deployer();
    await one.cutOff({ modules: ["vault"] }, { isDelivered: false });
    const planned = one.manifest().origin.code.weth.address;
    await one.deploy({ testToken: true });
    const [test, wrapped] = one.manifest().tokens;
    expect([test.symbol, test.address, wrapped.symbol]).to.deep.equal(["tUSD", planned, "WETH"]);
    expect(BigInt(one.manifest().origin.code.vault.source.constructorArguments)).to.equal(BigInt(wrapped.address));
    expect(await one.differences()).to.deep.equal([]);
  });

  it("follows a chain that charges more for new state, past the usual cap, and waits out throttling", async () => {
    const one = await deployer();
    // The chain mines by itself until its last transaction is final, which would move the fee between the two plans.
    await one.rpc("anvil_mine", 2);
    let calls = 0;
    const eth_estimateGas = async (_, forward) =>
      ++calls === 1 ? { status: 429 } : { result: toQuantity(7n * BigInt((await forward()).result)) };
    const [plan, { url }] = [{ modules: ["vault"], dryRun: true }, await faultProxy(one.rpcUrl, { eth_estimateGas })];
    const [usual, dear] = [await one.deploy(plan), await one.deploy({ ...plan, rpcUrl: url })];
    expect(Number(dear.needed) / Number(usual.needed)).to.be.closeTo(7, 0.01);
    expect([15_000_000n, 26_000_000n].map(gasLimitFor)).to.deep.equal([16_777_216n, 31_200_000n]);
  });

  it("waits for what a killed run left in the pool", async () => {
    const one = await deployer();
    await one.rpc("evm_setAutomine", false);
    await one.cutOff({ modules: ["vault"] });
    let polls = 0;
    const eth_getTransactionCount = async ([, tag], forward) => {
      if (tag === "pending" && ++polls === 3) await one.rpc("evm_setAutomine", true).then(() => one.rpc("evm_mine"));
      return forward();
    };
    await one.deploy({ rpcUrl: (await faultProxy(one.rpcUrl, { eth_getTransactionCount })).url });
    expect(await sentBy(one)).to.equal(2);
  });

  it("reports too small a balance before the first transaction or file, on both chains", async () => {
    const poor = await deployer({ funds: 10n ** 14n });
    await refused(poor.deploy(), "insufficient_funds", /has 0\.0001 ETH, and this may take 0\.\d+ ETH/);
    expect([await sentBy(poor), existsSync(poor.dir)]).to.deep.equal([0, false]);
    const { stdout } = await (await newDeployer("solana", chains.solanaUrl, { funds: 0n })).cli([
      "--dry-run",
      "--modules",
      "vault",
    ]);
    expect(stdout).to.match(/1\. Deploy the vault program {2}\[at most \d\.\d+ SOL\][\s\S]*too little: send it/);
  });

  it("takes a mainnet's word over the user's, and gives it no solo key or test token", async () => {
    const [one, rpcUrl] = [await deployer(), await posingAs(8453)];
    const onMainnet = (options) => one.deploy({ rpcUrl, testnet: false, ...options });
    await refused(one.deploy({ rpcUrl }), "wrong_network", /is of Base, which is a mainnet/);
    await refused(onMainnet({ modules: ["orderbook"] }), "mainnet_refused", /takes no solo key; give the credential/);
    await refused(onMainnet({ modules: ["verifier"], testToken: true }), "mainnet_refused", /no test token/);
    await refused(onMainnet({ modules: ["vault"] }), "mainnet_refused", /--wrapped-native/);
    await refused(onMainnet({ modules: ["vault"], wrappedNative: one.address }), "unknown_token", /no contract/);
    await refused(
      onMainnet({ modules: ["rollup"], rpcUrl: await posingAs(987_654) }),
      "mainnet_refused",
      /without --testnet/,
    );
    expect(await sentBy(one)).to.equal(0);
    const { steps } = await onMainnet({ modules: ["state-root"], dryRun: true });
    expect(steps.map(({ summary }) => summary)).to.deep.equal([
      "Deploy the verifier contract",
      "Deploy the state-root contract",
    ]);
  });

  it("leaves no program on Solana's mainnet with the deployer", async () => {
    const getGenesisHash = () => ({ result: "5eykt4UsFv8P8NJdTREpY1vzqKqZKvdpKuc147dw2N9d" });
    const { url } = await faultProxy(chains.solanaUrl, { getGenesisHash });
    const [one, heir] = [await newDeployer("solana", url), await newDeployer("solana", url, { funds: 0n })];
    const plan = (authority) => one.deploy({ testnet: false, modules: ["state-root"], dryRun: true, authority });
    for (const authority of [undefined, one.address])
      await refused(plan(authority), "mainnet_refused", /give --authority/);
    await refused(plan(heir.address), "invalid_address", /is new to the chain/);
    await heir.fund(heir.address);
    for (const authority of [heir.address, "none"]) {
      const handovers = (await plan(authority)).steps.filter(({ summary }) => /^(Hand|Give up)/.test(summary));
      expect(handovers.map(({ summary }) => summary.match(/verifier|state-root/)[0])).to.have.members([
        "verifier",
        "state-root",
      ]);
    }
  });

  it("lists a policy's key in the manifest, and on a mainnet no solo one", async () => {
    const [one, dir] = [await deployer(), scratchDir()];
    const { policy, manifest } = await compilePolicy(loan(), dir);
    const options = { modules: ["verifier"], keys: [dir] };
    await refused(
      one.deploy({ ...options, rpcUrl: await posingAs(8453), testnet: false }),
      "mainnet_refused",
      /no solo key/,
    );
    await one.deploy(options);
    expect(one.manifest().policies).to.deep.equal({ [policyHashOf(policy)]: { keyId: manifest.keyId, setup: "solo" } });
    expect([await one.differences(), (await one.deploy(options)).steps]).to.deep.equal([[], []]);
  });

  it("holds a preset's node to its chain, and asks for any other network's URL", async () => {
    const one = await deployer();
    await refused(one.deploy({ network: "sepolia" }), "wrong_network", /sepolia is the chain 11155111/);
    await refused(one.deploy({ network: "solana-devnet", rpcUrl: chains.solanaUrl }), "wrong_network");
    await refused(one.deploy({ network: "../up" }), "invalid_request", /^--network: /);
    await refused(one.deploy({ rpcUrl: "" }), "unknown_network", /the presets are sepolia, /);
    await refused(one.deploy({ rpcUrl: "key@node" }), "invalid_request", /^--rpc-url: expected an http or https URL$/);
    expectUnusable(await one.cli([], { env: { PROOFRAIL_SECRET_KEY: "12" } }), /PROOFRAIL_SECRET_KEY: expected an EVM/);
  });

  it("has the presets in Hardhat's and Anchor's settings too", async () => {
    const { networks } = (await import("../../hardhat.config.ts")).default;
    for (const [name, { family, chainId, rpcUrl }] of Object.entries(PRESETS)) {
      if (family === "evm") expect(networks[name].chainId).to.equal(Number(chainId));
      else expect(readFileSync("Anchor.toml", "utf8")).to.include(rpcUrl);
    }
  });
});
