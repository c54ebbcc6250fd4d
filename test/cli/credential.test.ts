import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { packagePath } from "../../host/paths.ts";
import { evm } from "../support/chains.ts";
import { expectUnusable, proofrail, scratchDir } from "../support/cli.ts";
import { inProcess } from "../support/in-process.ts";

describe("proofrail credential", () => {
  before(evm.open);

  it("goes from two keys to a pass on chain, a proof off it, and a revocation", async () => {
    const [cwd, wallet] = [scratchDir(), await evm.actor()];
    const runner = (line) => (line.includes("--out proof.json") ? proofrail : inProcess);
    const run = (line, ...more) =>
      runner(line)([...line.split(" "), ...more, "--json", ...(line.includes(" key ") ? [] : ["--url", evm.url])], {
        cwd,
        env: { PROOFRAIL_SECRET_KEY: wallet.secret },
      });
    async function result(...args) {
      const { code, stdout, stderr } = await run(...args);
      expect(code, stderr).to.equal(0);
      return JSON.parse(stdout);
    }
    const template = readFileSync(packagePath("examples/credential/template.json"), "utf8");
    writeFileSync(join(cwd, "template.json"), `\uFEFF${template.replace(/0x\w+/, wallet.address)}`);
    await result("credential key issuer.json");
    const made = await result("credential key holder.json");
    expect(statSync(join(cwd, "holder.json")).mode & 0o777).to.equal(0o600);

    await result("credential register --key issuer.json --network evm-local");
    const { templateId } = await result("credential define template.json --key issuer.json");
    const claims = { name: "Alice", birthDate: "1990-04-12", address: { country: "PT" } };
    const { applicationId } = await result(
      `credential apply ${templateId} --key holder.json --claims`,
      JSON.stringify(claims),
    );
    expect((await result("credential inbox --key issuer.json")).items[0].holder.did).to.equal(made.did);
    const { serial } = await result(`credential issue ${applicationId} --key issuer.json --claims {"riskScore":3}`);
    await result(`credential download ${applicationId} --key holder.json --out credential.json`);

    const request = {
      issuers: [wallet.address],
      type: "ResidenceCredential",
      conditions: [{ claim: "riskScore", op: "disclose" }],
    };
    const { requestId } = await evm.client.send(wallet, "credential/set-request", request);
    const proving = `credential prove credential.json --network evm-local --request-id ${requestId} --account ${wallet.address} --out answer.json`;
    expectUnusable(await run(`${proving} --key issuer.json`), /wrong_holder/);
    await result(`${proving} --key holder.json`);
    await result(`tx credential/submit --network evm-local --request-id ${requestId} --answer answer.json`);
    expect((await evm.client.read("credential/pass", { requestId, account: wallet.address })).disclosed).to.deep.equal({
      riskScore: 3,
    });

    await result(
      "credential challenge --domain bank.example --out challenge.json --request",
      JSON.stringify({ network: evm.name, ...request }),
    );
    await result(
      "credential prove credential.json --key holder.json --challenge challenge.json --domain bank.example --out proof.json",
    );
    expect((await result("credential verify --proof proof.json --challenge challenge.json")).claims).to.deep.equal({
      riskScore: 3,
    });

    await result(`credential revoke ${serial} --network evm-local`);
    const { code, stdout } = await run("credential verify --credential credential.json");
    expect([code, JSON.parse(stdout).reasonCode]).to.deep.equal([1, "credential_revoked"]);
  });
});
