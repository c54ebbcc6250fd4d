// What a team does after the demo, on nodes that are reached only by their URLs.
// The commands are those in dist/, on the machine's own Node. SOLANA_NODE names a real validator to use.

import { join } from "node:path";
import { expect } from "chai";
import { writeJsonFile } from "../../host/files.ts";
import { packagePath } from "../../host/paths.ts";
import { SCOPES } from "../../relayer/modules.ts";
import { findPostgres } from "../../scripts/bench/postgres.ts";
import { startLocalChains } from "../../scripts/chains/index.ts";
import { checkDeployment } from "../../scripts/deploy/check.ts";
import { startSandbox } from "../../scripts/sandbox/start.ts";
import { secretKey } from "../../sdk/chains/connect.ts";
import { onChainModules } from "../../sdk/modules/list.ts";
import { keyAddress } from "../../sdk/verifier/addresses.ts";
import { OWN_NODE, proofrail, scratchDir, startServer } from "../support/cli.ts";
import { faultProxy } from "../support/fault-proxy.ts";
import { atEnd } from "../support/hooks.ts";
import { newDeployer, nth } from "./deployer.ts";
import { realValidator } from "./validator.ts";

const how = { command: [OWN_NODE, packagePath("dist/cli/main.js")] };
const COINS = { evm: { feeCap: 10 ** 11, grant: 10n ** 17n }, solana: { feeCap: 10 ** 6, grant: 10n ** 9n } };

describe("from fresh nodes to a relayer", function () {
  this.timeout(1_200_000);
  const [dir, sides] = [join(scratchDir(), "deployments"), {}];
  let chains, server, postgres;
  before(async () => {
    postgres = (await findPostgres()) ?? expect.fail("this needs Debian's postgresql package");
    chains = await startLocalChains({ dataDir: scratchDir(), evmPort: 0, solanaPort: 0, slotMs: 100, programs: [] });
    const solana = (await realValidator()) ?? chains.solanaUrl;
    for (const [family, url] of Object.entries({ evm: chains.evmUrl, solana })) {
      const [deployer, faucet, feeKey] = await Promise.all([1, 2, 3].map(() => newDeployer(family, url, { dir })));
      sides[family] = { ...deployer, faucet, feeKey, flags: ["--test-token", faucet.address] };
    }
  });
  after(async () => {
    await server?.signal("SIGINT");
    await chains?.stop();
    await postgres?.stop();
  });
  async function succeeding(running) {
    const { code, stdout, stderr } = await running;
    expect(code, stderr).to.equal(0);
    return stdout;
  }

  for (const [family, halfWay] of Object.entries({ evm: 6, solana: 400 })) {
    it(`deploys every module on ${family}, though killed half-way, and for what the dry run said`, async () => {
      const side = sides[family];
      const plan = JSON.parse(await succeeding(side.cli([...side.flags, "--dry-run", "--json"], how)));
      await side.killAt(side.flags, nth(halfWay), how);
      expect(Object.keys(side.manifest().contracts)).to.have.length.within(1, 3);
      await succeeding(side.cli(side.flags, how));

      expect(side.manifest().contracts).to.have.keys(Object.keys(onChainModules));
      const balance = await side.balance();
      expect(Number(BigInt(plan.balance) - balance)).to.be.at.most(Number(plan.needed));
      expect(await succeeding(side.cli(side.flags, how))).to.include("Nothing to do");
      expect(await side.balance()).to.equal(balance);
      await succeeding(side.cli(["--check"], how));
    });
  }

  it("has Solana programs under ids of its own, which the check ties to the sources, and an upgrade that changes nothing sends nothing", async () => {
    const { solana } = sides;
    for (const [name, { idl }] of Object.entries(onChainModules))
      expect(solana.manifest().contracts[name]).to.not.equal(idl.address);
    const { findings } = JSON.parse(await succeeding(solana.cli(["--check", "--json"], how)));
    const tied = findings.flatMap(({ subject, isThisBuild }) => (isThisBuild ? subject : []));
    expect(tied).to.have.members(Object.keys(onChainModules));
    expect(await succeeding(solana.cli(["--upgrade"], how))).to.include("Nothing to do");
  });

  it("finds a key or a cluster tag that earlier code could have left in the programs' accounts", async () => {
    const { solana } = sides;
    const [chain, { circuits }] = [solana.chain(), solana.manifest()];
    const configOf = (module) => chain.program(module).derive("config");
    // A key's beta and gamma change places, which leaves it a valid key.
    const swapping = (at) => (data) =>
      Buffer.concat([data.subarray(at + 192, at + 320), data.subarray(at + 64, at + 192)]).copy(data, at + 64);
    const forgeries = {
      [keyAddress(chain, circuits.threshold.keyId)]: swapping(8 + 1 + 32 + 4),
      [configOf("orderbook")]: swapping(8 + 1 + 32 + 32 + 4),
      [configOf("rollup")]: (data) => data.fill(0, 9),
    };
    function forged(address, account) {
      if (!forgeries[address]) return account;
      const data = Buffer.from(account.data[0], "base64");
      forgeries[address](data);
      return { ...account, data: [data.toString("base64"), "base64"] };
    }
    async function getAccountInfo([address], forward) {
      const { result } = await forward();
      return { result: { ...result, value: forged(address, result.value) } };
    }
    const { url: rpcUrl } = await faultProxy(solana.rpcUrl, { getAccountInfo });
    const findings = await checkDeployment({ network: solana.network, rpcUrl, dir, testnet: true });
    expect(
      findings.flatMap(({ subject, difference }) => (difference ? `${subject}: ${difference}` : [])),
    ).to.have.members([
      `orderbook: holds another key than ${circuits.payment.keyId}`,
      "rollup: is not set up for this cluster",
      `the key of threshold: another key is registered under ${circuits.threshold.keyId}`,
    ]);
  });

  it("finds a manifest that leaves out a module which another trusts", async () => {
    for (const side of Object.values(sides)) {
      const [copy, manifest] = [await side.copy(), side.manifest()];
      writeJsonFile(copy.path, { ...manifest, contracts: { ...manifest.contracts, credential: undefined } });
      const difference = "needs the credential module, which is not listed";
      expect(await copy.differences()).to.deep.include({ subject: "orderbook", difference });
    }
  });

  it("gives up the programs' authority, which the check then expects", async () => {
    const { solana } = sides;
    await succeeding(solana.cli(["--authority", "none"], how));
    expect(Object.values(solana.manifest().origin.code).map(({ authority }) => authority)).to.deep.equal(
      Array(Object.keys(onChainModules).length).fill(null),
    );
    expect(await solana.differences()).to.deep.equal([]);
  });

  it("serves the manifests, and every module's demo runs against them", async () => {
    const [dataDir, env] = [scratchDir(), { DATABASE_URL: await postgres.create() }];
    const sandbox = await startSandbox(dataDir, atEnd);
    const config = join(dataDir, "proofrail.config.json");
    writeJsonFile(config, {
      port: 0,
      access: { anonymous: SCOPES },
      credentials: { trustsAnyIssuer: true },
      attestors: [sandbox.attestor.url],
      validator: { key: secretKey("evm") },
      indexer: { pollMs: 200 },
      networks: Object.entries(sides).map(([family, { path, rpcUrl, faucet, feeKey, manifest }]) => ({
        manifest: path,
        rpcUrl,
        publicRpcUrl: rpcUrl,
        faucet: {
          secretKey: faucet.secret,
          amount: COINS[family].grant,
          testToken: { address: manifest().tokens[0].address, amount: 10 ** 10 },
          perHour: 100,
        },
        sender: {
          feeKeys: [feeKey.secret],
          feeCap: COINS[family].feeCap,
          dailyBudget: 100n * COINS[family].grant,
          confirmations: 1,
          pollSeconds: 0.1,
        },
      })),
    });
    server = await startServer(["serve", "--config", config, "--data-dir", dataDir], { ...how, env });
    const { steps } = JSON.parse(await succeeding(proofrail(["demo", "--url", server.url, "--json"], how)));
    const told = new Set(steps.map(({ module, network }) => `${module} ${network}`));
    // A policy has no contract of its own.
    expect([...told]).to.have.members(
      [...Object.keys(onChainModules), "policy"].flatMap((it) => [`${it} my-evm`, `${it} my-solana`]),
    );
    expect(
      steps.filter(({ text }) => text.endsWith("exactly what is due")),
      "the rollup's users",
    ).to.have.length(6);
    const costs = steps.filter(({ text }) => text.startsWith("Batch ")).map(({ cost }) => cost);
    expect(costs.length).to.be.at.least(4);
    for (const { units, unit } of costs) expect(units).to.be.at.most(unit === "gas" ? 350_000 : 120_000);
  });
});
