import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { readCircuitFolder } from "../../host/circuit-folder.ts";
import { packagePath } from "../../host/paths.ts";
import { CredentialKey } from "../../sdk/credential/keys.ts";
import { writeKey } from "../../sdk/groth16/key.ts";
import { answerPolicyRequest } from "../../sdk/policy/answer.ts";
import { draftPolicyProof, provePolicy } from "../../sdk/policy/prove.ts";
import { verifyPolicyProof } from "../../sdk/policy/verify.ts";
import { compilePolicy, keyIn } from "../../toolchain/policy/compile.ts";
import { forgeOf, reduce } from "../circuits/forge.ts";
import { CLAIMS, Office, TYPE } from "../credential/office.ts";
import { chains, evm, solana } from "../support/chains.ts";
import { expectUnusable, proofrail, scratchDir } from "../support/cli.ts";
import { inProcess } from "../support/in-process.ts";
import { refused } from "../support/refusal.ts";
import { cmp, LOAN, lit, loan, policyWith, ref } from "./policies.ts";

describe("proofrail policy", () => {
  it("goes from a JSON file to a proof that is valid for one challenge, and says that it is the prover's own word", async () => {
    const cwd = scratchDir();
    const run = (...args) => (args[0] === "prove" ? proofrail : inProcess)(["policy", ...args], { cwd });
    writeFileSync(join(cwd, "bad.json"), JSON.stringify({ ...loan(), version: "one", rule: [] }));
    const bad = await run("validate", "bad.json");
    expect([bad.code, bad.stdout.trim().split("\n").length]).to.deep.equal([1, 2]);
    expect((await run("explain", LOAN)).stdout).to.include("affordable (fail): instalments <= (salary / 3)");

    const { verifiers } = JSON.parse((await run("compile", LOAN, "--out", "loan", "--json")).stdout);
    expect(verifiers).to.include("loan/Groth16Verifier.sol");
    writeFileSync(join(cwd, "other.json"), JSON.stringify({ ...loan(), version: "2.0.0" }));
    expectUnusable(await run("compile", "other.json", "--out", "loan"), /keys_exist/);

    const inputs = packagePath("examples/policy/inputs.json");
    const audience = (challenge, domain = "bank.example") => ["--domain", domain, "--challenge", challenge];
    expect((await run("prove", "loan", "--inputs", inputs, ...audience("a1"), "--out", "proof.json")).code).to.equal(0);
    const proof = JSON.parse(readFileSync(join(cwd, "proof.json"), "utf8"));
    expect(proof).to.deep.include({
      outputs: { eligible: true, grade: "B" },
      selfDeclared: ["salary", "instalments", "contract"],
    });
    writeFileSync(join(cwd, "proof.json"), JSON.stringify({ ...proof, outputs: { grade: "A" }, selfDeclared: [] }));
    expect(await run("verify", "loan", "proof.json", ...audience("a1"))).to.include({
      code: 0,
      stdout: `valid: {"eligible":true,"grade":"B"}\nOnly the prover's own word stands behind salary, instalments, contract\n`,
    });
    for (const other of [audience("b2"), audience("a1", "shop.example")])
      expect((await run("verify", "loan", "proof.json", ...other)).code).to.equal(1);
  });
});

describe("a policy on a credential's claims", () => {
  const [audience, inputs] = [{ domain: "bank.example", challenge: "a1" }, { wanted: 5 }];
  let offices, dir, json, policy, circuit;
  const evidence = (office, holding = office.issue()) => ({
    inputs,
    ...audience,
    holding: { ...holding, chain: office.on.chain },
  });
  before(evm.open);
  before(solana.open);
  before(async () => {
    const first = await Office.open(evm);
    [offices, dir] = [[first, await Office.open(solana, first.key)], scratchDir()];
    const rules = [
      cmp(ref("score"), "<", ref("wanted")),
      ref("isResident"),
      cmp(ref("born"), "<", lit(0)),
      cmp(ref("country"), "==", lit(1)),
    ];
    json = policyWith({ wanted: "i8", score: "i8", isResident: "bool", born: "i64", country: { PT: 1, ES: 2 } }, rules);
    const sources = [{}, {}, { claim: "birthDate", format: "date" }, { claim: "address.country" }];
    for (const [i, source] of sources.entries()) json.inputs[i + 1].source = { kind: "credential", ...source };
    json.credential = { type: TYPE, issuers: offices.map(({ registry }) => registry), maxRootAge: 0 };
    ({ policy } = await compilePolicy(json, dir));
    circuit = readCircuitFolder(dir);
  });

  it("holds for no input but the signed one, and for no other holder", async () => {
    const forge = await forgeOf({ ...circuit, r1cs: readFileSync(join(dir, "circuit.r1cs")) });
    const { input } = await draftPolicyProof(policy, evidence(offices[0]));
    const holds = async (changes) => forge.satisfies(await forge.witness({ ...input, ...changes }));
    expect(await holds({})).to.equal(true);
    expect(Math.min(...forge.freeWireNumbers(await forge.witness(input))), "a public input").to.be.above(9);
    // Neither changes an output, so only the tie to the claim stands in the way.
    for (const i of [1, 3]) {
      const inputs = input.inputs.with(i, reduce(input.inputs[i] - 1n));
      expect(await holds({ inputs })).to.equal(false);
      expect(
        await holds({ inputs, claimValues: input.claimValues.with(i - 1, input.claimValues[i - 1] - 1n) }),
      ).to.equal(false);
    }
    const spanish = await draftPolicyProof(
      policy,
      evidence(offices[0], offices[0].issue({ claims: { ...CLAIMS, address: { country: "ES" } } })),
    );
    expect(spanish.evaluation.passes).to.equal(false);
    expect(await holds({ ...spanish.input, inputs: input.inputs, disclosed: input.disclosed })).to.equal(false);
    for (const changes of [
      { secret: new CredentialKey().holderSecret() },
      { scope: 1n },
      { nullifier: 1n },
      { revocationRoot: 1n },
    ])
      expect(await holds(changes), Object.keys(changes)[0]).to.equal(false);
  });

  it("tells its holder which claim it cannot use", async () => {
    const [office] = offices;
    const draft = (changes) =>
      draftPolicyProof(policy, evidence(office, office.issue({ claims: { ...CLAIMS, ...changes } })));
    await refused(draft({ score: 128 }), "invalid_policy_input", /score: expected a whole number from -128 to 127/);
    await refused(draft({ score: "3" }), "invalid_policy_input", /of the kind text/);
    await refused(draft({ address: { city: "Porto" } }), "invalid_policy_input", /no claim address.country/);
    await refused(
      draftPolicyProof(policy, { ...evidence(office), inputs: { ...inputs, score: 0 } }),
      "invalid_policy_input",
      /static inputs/,
    );
  });

  for (const [i, on] of chains.entries())
    it(`opens the gate on ${on.name}, once for each credential in a scope`, async () => {
      const [office, alice, bob] = [offices[i], await on.actor(), await on.actor()];
      const { keyId } = await on.client.send(office.wallet, "verifier/register", { key: writeKey(keyIn(dir)) });
      const asking = { policy: json, keyId, scope: "vote" };
      const [{ requestId }, holding] = [
        await on.client.send(office.wallet, "policy/set-request", asking),
        office.issue(),
      ];
      const answering = { requestId, account: alice.address, inputs, holding };
      const { fields } = await answerPolicyRequest(on.chain, policy, circuit, answering);
      await refused(on.client.send(bob, "credential/submit", fields), "invalid_proof");
      await on.client.send(alice, "credential/submit", fields);
      expect(await on.client.read("credential/pass", { requestId, account: alice.address })).to.deep.include({
        hasPassed: true,
        issuer: office.address,
        disclosed: { passes: true },
        selfDeclared: ["wanted"],
      });
      await refused(on.client.send(bob, "credential/submit", fields), "nullifier_used");
    });

  for (const [i, on] of chains.entries())
    it(`is valid for an issuer on ${on.name} until it revokes`, async () => {
      const [office, key] = [offices[i], keyIn(dir)];
      const holding = office.issue();
      const { proof } = await provePolicy(policy, circuit, evidence(office, holding));
      const verify = (changes, chain = on.chain) =>
        verifyPolicyProof(policy, key, { ...proof, answer: { ...proof.answer, ...changes } }, { ...audience, chain });
      expect(await verify()).to.deep.include({
        valid: true,
        outputs: { passes: true },
        selfDeclared: ["wanted"],
        issuer: office.address,
      });
      for (const [changes, reason] of [
        [{ issuer: on.stranger().address }, /does not accept/],
        [{ keyId: new CredentialKey().registration.keyId }, /not the issuer's/],
        [{ provedAt: proof.answer.provedAt - 3600 }, /ttl/],
        [{ provedAt: proof.answer.provedAt + 3600 }, /has not come/],
        [{ disclosed: [`${BigInt(proof.answer.disclosed[0]) - 1n}`] }, /does not hold/],
      ])
        expect((await verify(changes)).reason).to.match(reason);

      await office.revoke(holding.credential.proofrail.serial);
      expect((await verify()).reason).to.match(/replaced too long ago/);
      await refused(draftPolicyProof(policy, evidence(office, holding)), "credential_revoked");
    });
});
