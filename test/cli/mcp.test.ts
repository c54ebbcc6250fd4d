import { join } from "node:path";
import { Client } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";
import { expect } from "chai";
import { actions } from "../../sdk/modules/list.ts";
import { INPUTS, loanIn, openRig, RESULT } from "../relayer/policy/rig.ts";
import { chains, evm, sharedStack, solana } from "../support/chains.ts";
import { CLI } from "../support/cli.ts";
import { asRemote } from "../support/dishonest.ts";
import { http } from "../support/http.ts";

describe("proofrail mcp, driven by the official client", () => {
  const clients = [];
  let rig, caller, agent, reader;
  async function connect(flags = [], key = "") {
    const [client, [command, ...args]] = [new Client({ name: "test", version: "1.0.0" }), CLI];
    const env = { ...process.env, PROOFRAIL_API_KEY: key };
    await client.connect(new StdioClientTransport({ command, args: [...args, "mcp", ...flags], env }));
    clients.push(client);
    const outcome =
      (isError) =>
      async (name, fields = {}) => {
        const result = await client.callTool({ name, arguments: fields });
        expect(result.isError, result.content[0].text).to.equal(isError);
        return isError ? result.structuredContent.error.code : result.structuredContent;
      };
    return { tools: (await client.listTools()).tools, call: outcome(false), refusal: outcome(true) };
  }
  async function finish({ id: jobId }) {
    const job = await agent.call("get_job", { jobId, waitSeconds: 50 });
    expect(job.status, job.error?.message).to.equal("succeeded");
    return job;
  }
  for (const on of chains) before(on.open);
  before(async () => {
    rig = await openRig({ networks: chains });
    caller = await rig.caller();
    const manifest = join((await sharedStack()).dataDir, "deployments/evm-local.json");
    const fromElsewhere = ["--url", asRemote(rig.url), "--manifest", manifest, "--rpc-url", evm.rpcUrl];
    agent = await connect(["--url", rig.url], caller.key);
    reader = await connect(fromElsewhere, (await rig.caller(["read"])).key);
  });
  after(async () => {
    await Promise.all(clients.map((it) => it.close()));
    await rig?.stop();
  });

  describe("after it has taken a policy to a credential, shared the proof and revoked the credential", () => {
    const policy = loanIn("agent");
    const answers = {};
    let bank;
    before(async () => {
      const { call } = agent;
      answers.faulty = await call("validate_policy", { policy: { ...policy, version: "one" } });
      answers.validated = await call("validate_policy", { policy });
      answers.created = await call("create_policy", { policy });
      answers.explained = await call("explain_policy", { policy: policy.id });
      answers.compiled = await finish(await call("compile_policy", { policy: policy.id }));

      const { id: jobId } = await finish(await call("prove_policy", { policy: policy.id, inputs: INPUTS }));
      answers.issued = await call("issue_credential", { jobId });
      answers.verdict = await call("verify_credential", { jwt: answers.issued.jwt });
      bank = await rig.caller();
      answers.shared = await call("share_proof", { jobId, verifier: bank.id });
      await call("revoke_credential", { hash: answers.issued.hash });
    });

    it("has validated, explained and listed the policy, in its caller's namespace", async () => {
      const { faulty, validated, created, explained, compiled } = answers;
      expect(faulty.faults.map(({ path }) => path)).to.deep.equal(["version"]);
      expect([validated.valid, created.hash]).to.deep.equal([true, validated.policyHash]);
      expect(explained.selfDeclared).to.deep.equal(RESULT.selfDeclared);
      expect((await agent.call("list_policies")).items[0]).to.include({ id: policy.id, keyId: compiled.result.keyId });
      expect(await agent.call("whoami")).to.deep.include({ id: caller.id, namespaces: ["agent"] });
    });

    it("has verified the credential until it was revoked, and the share opens", async () => {
      const { verdict, shared, issued } = answers;
      expect(verdict).to.include({ valid: true, revocationChecked: true });
      expect(verdict.subject).to.deep.include(RESULT);
      expect((await bank.openShare(shared.shareId)).verdict).to.deep.include(RESULT);
      expect(await agent.call("check_revocation", { hash: issued.hash })).to.include({ status: "revoked" });
      expect(await agent.call("verify_credential", { jwt: issued.jwt })).to.include({ valid: false });
    });

    it("has three tools with no relayer, and says that they check no revocation", async () => {
      const [{ tools, call, refusal }, { jwt, hash }] = [await connect(), answers.issued];
      expect(tools.map(({ name }) => name)).to.have.members([
        "parse_credential",
        "hash_credential",
        "verify_credential",
      ]);
      expect(await call("hash_credential", { jwt })).to.deep.equal({ hash });
      expect(await call("parse_credential", { jwt })).to.nested.include({ "header.alg": "ES256", verified: false });
      const { body: jwks } = await http(`${rig.url}/.well-known/jwks.json`);
      expect(await call("verify_credential", { jwt, jwks })).to.include({ valid: true, revocationChecked: false });
      expect(await refusal("verify_credential", { jwt })).to.equal("needs_relayer");
    });
  });

  it("prepares each action, and has no tool that signs or sends", async () => {
    const names = agent.tools.map(({ name }) => name);
    expect(names.filter((it) => it.startsWith("prepare_"))).to.have.length(actions.size);
    expect(names.filter((it) => !it.startsWith("prepare_") && /sign|send|submit|relay/.test(it))).to.deep.equal([]);
    for (const on of chains) {
      const fields = { network: on.name, from: (await on.actor()).address, token: on.manifest.tokens[0].address };
      const { transactions } = await agent.call("prepare_vault_deposit", { ...fields, amount: "5" });
      expect(transactions.at(-1).summary).to.match(/^Deposit /);
      expect(await agent.refusal("prepare_vault_deposit", { ...fields, amount: 2 ** 60 })).to.equal("invalid_number");
    }
  });

  it("prepares through a relayer elsewhere only for a network whose manifest and node it was given", async () => {
    const [{ call, refusal }, deposit] = [reader, "prepare_vault_deposit"];
    const fields = async (on) => ({ network: on.name, from: (await on.actor()).address, token: "tUSD", amount: "5" });
    expect((await call(deposit, await fields(evm))).transactions.at(-1).summary).to.match(/^Deposit /);
    expect(await refusal(deposit, await fields(solana))).to.equal("needs_node");
  });

  it("gives a refusal its usual code, and does no more than its key may", async () => {
    expect(await agent.refusal("get_policy", { policy: "agent.nothing" })).to.equal("unknown_policy");
    expect(await agent.refusal("get_job", { jobId: "../../health" })).to.equal("invalid_request");
    expect(await agent.refusal("issue_credential", {})).to.equal("invalid_request");
    expect(await agent.refusal("parse_credential", { jwt: "a".repeat(2 ** 18) })).to.equal("too_large");
    expect(await reader.refusal("create_policy", { policy: loanIn("reader") })).to.equal("forbidden");
  });
});
