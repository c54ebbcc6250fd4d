import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { spawnAnvil } from "../../scripts/chains/evm/anvil.ts";
import { etherscan } from "../../scripts/deploy/explorers/etherscan.ts";
import { sourcify } from "../../scripts/deploy/explorers/sourcify.ts";
import { verifySources } from "../../scripts/deploy/explorers/verify.ts";
import { solana } from "../support/chains.ts";
import { expectUnusable } from "../support/cli.ts";
import { inProcess } from "../support/in-process.ts";
import { newDeployer } from "./deployer.ts";
import { API_KEY, explorers } from "./explorers.ts";

const SEPOLIA = "11155111";

describe("proofrail deploy --verify", () => {
  let anvil, deployer, stand, first;
  const command = (who, flags, env) =>
    inProcess(["deploy", "--network", who.network, "--rpc-url", who.rpcUrl, "--dir", who.dir, "--verify", ...flags], {
      env: {
        PROOFRAIL_SOURCIFY_URL: stand.sourcifyUrl,
        PROOFRAIL_ETHERSCAN_URL: stand.etherscanUrl,
        PROOFRAIL_SECRET_KEY: undefined,
        ETHERSCAN_API_KEY: API_KEY,
        ...env,
      },
    });
  const verdictsIn = (stdout) => JSON.parse(stdout).verification.map((it) => `${it.service} ${it.name} ${it.status}`);
  const NAMES = ["test-token", "weth", "vault"];
  const each = (service, status) => NAMES.map((name) => `${service} ${name} ${status}`);

  before(async () => {
    anvil = await spawnAnvil(0, [], Number(SEPOLIA));
    deployer = await newDeployer("evm", `http://127.0.0.1:${anvil.port}`);
    stand = await explorers(deployer.rpc, [SEPOLIA]);
    const env = { PROOFRAIL_SECRET_KEY: deployer.secret, ETHERSCAN_API_KEY: "WRONGKEY123" };
    first = await command(deployer, ["--modules", "vault", "--test-token"], env);
  });
  after(() => anvil?.kill());
  beforeEach(async () => {
    stand = await explorers(deployer.rpc, [SEPOLIA]);
  });

  it("prints the deployment with its links though an explorer refuses the key, exits 1, and hides the key", () => {
    const { vault } = deployer.manifest().contracts;
    expect(first.code).to.equal(1);
    expect(first.stdout).to.include(`vault      ${vault}  https://sepolia.etherscan.io/address/${vault}\nWrote `);
    // On a slow machine, the request may time out while the stand-in compiles, and be made again.
    expect(first.stdout).to.match(RegExp(`^Sourcify +(already )?verified +${vault} vault$`, "m"));
    expect(first.stdout).to.include(`Etherscan FAILED           ${vault} vault: not submitted: Invalid API Key`);
    expect(first.stdout + first.stderr).not.to.include("WRONGKEY123");
  });

  it("verifies what is already deployed with no deployer's key, from only the files that each imports, and again", async () => {
    const { code, stdout } = await command(deployer, ["--json"], { ETHERSCAN_API_KEY: ` ${API_KEY}\r\n` });
    expect(verdictsIn(stdout)).to.deep.equal([...each("Sourcify", "verified"), ...each("Etherscan", "verified")]);
    expect([code, JSON.parse(stdout).manifest]).to.deep.equal([0, deployer.manifest()]);
    const files = stand.submitted.etherscan.flatMap((it) => it.files);
    expect(files.filter((it) => !/^(npm\/|project\/contracts\/)/.test(it) || /Rollup/.test(it))).to.deep.equal([]);

    const again = await command(deployer, ["--json"]);
    const expected = [...each("Sourcify", "already_verified"), ...each("Etherscan", "already_verified")];
    expect([again.code, verdictsIn(again.stdout)]).to.deep.equal([0, expected]);
  });

  it("asks only Sourcify where there is no key for Etherscan, and says so", async () => {
    const { code, stdout } = await command(deployer, [], { ETHERSCAN_API_KEY: "" });
    expect([code, stand.submitted.etherscan]).to.deep.equal([0, []]);
    expect(stdout).to.include("Etherscan was not asked: set ETHERSCAN_API_KEY.");
  });

  it("needs the deployer's key if something is to be sent", async () => {
    expectUnusable(await command(deployer, ["--modules", "state-root"]), /PROOFRAIL_SECRET_KEY/);
    expect(stand.requests).to.equal(0);
  });

  it("refuses a URL that is not HTTP's, and a Solana network, before it sends anything", async () => {
    await solana.open();
    const [onEvm, onSolana] = [await newDeployer("evm", deployer.rpcUrl), await newDeployer("solana", solana.rpcUrl)];
    const run = (who, flags) => command(who, ["--testnet", ...flags], { PROOFRAIL_SECRET_KEY: who.secret });
    expectUnusable(await run(onEvm, ["--sourcify-url", "127.0.0.1/server"]), /--sourcify-url: .*http or https URL/);
    expectUnusable(await run(onSolana, []), /only EVM contracts.*\(unsupported_on_chain\)/);
    expect([existsSync(onEvm.dir), existsSync(onSolana.dir), stand.requests]).to.deep.equal([false, false, 0]);
  });

  for (const [id, open] of Object.entries({
    sourcify: () => sourcify(`${stand.sourcifyUrl}/`),
    etherscan: () => etherscan(stand.etherscanUrl, API_KEY),
  }))
    describe(`with ${id}`, () => {
      const token = () => deployer.manifest().origin.code["test-token"];
      async function verify(origin, { chainId = SEPOLIA, dir = deployer.dir, patienceMs = Infinity } = {}) {
        const verdicts = await verifySources({ chainId, origin }, dir, [open()], () => {}, { pauseMs: 1, patienceMs });
        return verdicts.map(({ name, status, reason }) => `${name} ${status}${reason ? `: ${reason}` : ""}`);
      }

      it("waits out a fault, a rate limit, a contract that is not indexed yet, and its queue", async () => {
        stand.isSlow = true;
        stand.next[id].push("down", "throttled", "unindexed", "unindexed");
        expect(await verify({ code: { token: token() } })).to.deep.equal(["token verified"]);
        expect([stand.next[id], stand.submitted[id].length]).to.deep.equal([[], 1]);
      });

      it("covers replaced contracts, and passes over bytecode with no source and what was never made", async () => {
        const { source: _, ...poseidon } = token();
        const { hash: __, ...unmade } = token();
        const verdicts = await verify({ code: { poseidon, unmade }, earlier: [{ token: token() }] });
        expect(verdicts).to.deep.equal(["poseidon no_source", "earlier token verified"]);
      });

      it("takes a job's word that the contract was verified meanwhile", async () => {
        stand.next[id].push("verified");
        expect(await verify({ code: { token: token() } })).to.deep.equal(["token already_verified"]);
      });

      it("sends the whole build if the imported files do not match", async () => {
        stand.next[id].push("mismatch");
        expect(await verify({ code: { token: token() } })).to.deep.equal(["token verified"]);
        expect(stand.submitted[id][0].files).to.include("project/contracts/vault/Vault.sol");
      });

      it("reports sources that are another contract's or are gone, and goes on", async () => {
        const copy = await deployer.copy();
        const { vault, weth } = copy.manifest().origin.code;
        rmSync(join(copy.dir, vault.source.input));
        const code = { other: { ...weth, source: token().source }, vault, token: token() };
        const [other, gone, last] = await verify({ code }, { dir: copy.dir });
        expect(other).to.match(/^other failed: (The bytecodes differ|Fail - Unable to verify)/);
        expect(gone).to.match(/^vault failed: .*vault\.json: no such file/);
        expect(last).to.equal("token verified");
      });

      it("asks once about a chain that is not supported", async () => {
        const verdicts = await verify({ code: { a: token(), b: token() } }, { chainId: "9429413" });
        expect(verdicts.join("\n")).to.match(/^a failed: .*support.*\nb failed: .*support/);
        expect(stand.requests).to.equal(1);
      });

      it("gives up on a service that stays down, or that gives no verdict in time", async () => {
        const code = { a: token(), b: token() };
        stand.next[id].push(...Array(7).fill("down"), "unindexed");
        expect((await verify({ code })).join("\n")).to.match(/^a failed: .*HTTP 502.*\nb failed: .*HTTP 502/);
        expect((await verify({ code }, { patienceMs: 0 }))[0]).to.match(/^a failed: no verdict in time: /);
      });
    });
});
