import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { chains, evm, sharedStack } from "../support/chains.ts";
import { expectUnusable, proofrail, scratchDir, startServer } from "../support/cli.ts";
import { inProcess } from "../support/in-process.ts";
import "../support/database.ts";
import { http } from "../support/http.ts";
import { watchPackages } from "../support/loaded-packages.ts";
import { trapdoorKey } from "../support/trapdoor.ts";
import { Vaults } from "../support/vaults.ts";

describe("proofrail demo", () => {
  it("tells the verifier's story on both chains, on a stack of its own, with each transaction's cost", async () => {
    const { code, stdout, stderr } = await proofrail(["demo", "verifier", "--json"]);
    expect(code, stderr).to.equal(0);
    const records = JSON.parse(stdout).steps.filter(({ text }) => text.startsWith("Verify and record"));
    expect(records.map(({ network, cost }) => [network, cost.unit])).to.deep.equal([
      ["evm-local", "gas"],
      ["solana-local", "compute units"],
    ]);
  });

  it("runs against a relayer that is already there", async () => {
    const { code, stdout } = await inProcess(["demo", "verifier", "--url", (await sharedStack()).url]);
    expect(code).to.equal(0);
    expect(stdout).to.match(/verifier on evm-local[\s\S]* gas\][\s\S]*verifier on solana-local[\s\S]* compute units\]/);
  });

  it("names the demos when asked for another", async () =>
    expectUnusable(await inProcess(["demo", "nothing"]), /no demo "nothing"; there are verifier/));
});

for (const on of chains) {
  describe(`proofrail tx and read on ${on.name}`, () => {
    before(on.open);

    it("prepares, sends and reads back, with flags derived from the action", async () => {
      const [cwd, wallet, circuit] = [scratchDir(), await on.actor(), trapdoorKey(1)];
      writeFileSync(join(cwd, "key.json"), JSON.stringify(circuit.key));
      writeFileSync(join(cwd, "proof.json"), JSON.stringify(circuit.prove([5n])));
      writeFileSync(join(cwd, "wallet.key"), `${wallet.secret}\r\n`);
      const place = ["--url", on.url, "--network", on.name, "--json"];
      const run = (...args) => inProcess([...args, ...place], { cwd });
      const result = async (...args) => JSON.parse((await run(...args)).stdout);

      const { keyId, transactions } = await result(
        "tx",
        "verifier/register",
        "--key",
        "key.json",
        "--from",
        wallet.address,
      );
      expect(transactions).to.have.length(1);
      expectUnusable(await run("read", "verifier/key", "--key-id", keyId), /\(unknown_key\)/);
      await result("tx", "verifier/register", "--key", "key.json", "--key-file", "wallet.key");
      const record = ["--key-id", keyId, "--proof", "proof.json", "--public-inputs", "[5]", "--key-file", "wallet.key"];
      const { statementId } = await result("tx", "verifier/record", ...record);
      const { stdout } = await proofrail(["read", "verifier/record", "--statement-id", statementId, ...place]);
      expect(JSON.parse(stdout)).to.include({
        recorder: wallet.address,
      });
    });

    it("has the relayer pay with --relay, and sends the API key of the environment", async () => {
      const [vaults, wallet] = [new Vaults(on), on.stranger()];
      await vaults.send(await vaults.owner(9), "transfer", { amount: 9, to: wallet.address });
      const args = [
        "tx",
        "vault/withdraw",
        "--relay",
        "--token",
        "tUSD",
        "--amount",
        "4",
        "--url",
        on.url,
        "--network",
        on.name,
      ];
      const env = { PROOFRAIL_SECRET_KEY: wallet.secret };
      expect((await proofrail(args, { env })).stdout).to.match(/^The relayer sent it/);
      await vaults.expect(wallet, 5);
      expectUnusable(await inProcess(args, { env: { ...env, PROOFRAIL_API_KEY: "wrong" } }), /\(unauthenticated\)/);
    });
  });
}

describe("proofrail serve", () => {
  before(evm.open);

  it("serves a deployment from its manifest with its explorer, loads only what that takes, and stops when told to", async () => {
    const [cwd, packages, explorerUrl] = [scratchDir(), watchPackages(), `${evm.url}/scan`];
    const manifest = join((await sharedStack()).dataDir, "deployments/evm-local.json");
    writeFileSync(
      join(cwd, "proofrail.config.json"),
      JSON.stringify({ networks: [{ manifest, rpcUrl: "env:NODE_URL", explorerUrl }] }),
    );
    const server = await startServer(["serve", "--port", "0"], { cwd, env: { ...packages.env, NODE_URL: evm.rpcUrl } });
    expect((await http(`${server.url}/v1/evm-local/verifier/names/threshold`)).body.keyId).to.equal(
      evm.manifest.circuits.threshold.keyId,
    );
    const env = { PROOFRAIL_SECRET_KEY: (await evm.actor()).secret };
    const deposit = async (url) => {
      const place = ["--url", url, "--network", evm.name, "--rpc-url", evm.rpcUrl];
      return (await inProcess(["tx", "vault/deposit", "--token", "tUSD", "--amount", "1", ...place], { env })).stdout;
    };
    const [, hash, link] = (await deposit(server.url)).split("\n").map((line) => line.trim());
    expect(link).to.equal(`${explorerUrl}/tx/${hash}`);
    expect(await deposit(evm.url))
      .to.match(/^ {2}0x\w{64}$/m)
      .and.not.include("http");
    expect(await server.signal("SIGTERM")).to.include({ code: 0 });

    const others =
      /^(express|litesvm.*|@foundry-rs.*|selfsigned|tlsn-wasm|@digitalbazaar.*|jsonld.*|@modelcontext.*|@aws.*)$/;
    expect(packages.loaded().filter((name) => others.test(name))).to.deep.equal(["express"]);
  });

  it("says which file it wants", async () =>
    expectUnusable(await inProcess(["serve"], { cwd: scratchDir() }), /proofrail\.config\.json: no such file/));
});
