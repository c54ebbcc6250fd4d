import { expect } from "chai";
import { giveNamespace } from "../../../relayer/policy/namespaces.ts";
import { keyIdOf, readKey } from "../../../sdk/groth16/key.ts";
import { policyHashOf, readPolicy } from "../../../sdk/policy/validate.ts";
import { accented, cmp, DECOMPOSED_HASH, lit, op, policyWith, ref } from "../../policy/policies.ts";
import { http } from "../../support/http.ts";
import { refused } from "../../support/refusal.ts";
import { INPUTS, loanIn, openRig } from "./rig.ts";

describe("stored policies", () => {
  let rig, acme;
  before(async () => {
    rig = await openRig({ policies: { maxPerCaller: 4, maxConstraints: 1000, compileSeconds: 120 } });
    acme = await rig.caller();
  });
  after(() => rig.stop());

  it("are validated and explained for anyone, with every fault at once", async () => {
    const bad = loanIn("acme", { version: "one" });
    bad.rules[0].assert.left = { type: "ref", path: "instalments" };
    const { valid, faults } = await rig.anonymous.validate(bad);
    expect(valid).to.equal(false);
    expect(faults.map(({ path }) => path).join()).to.match(/version.*rules\[0\]\.assert\.left/);
    await refused(acme.create(bad), "invalid_policy", /version/);
    expect((await rig.anonymous.explain(loanIn("acme"))).lines.join("\n")).to.include("instalments <= (salary / 3)");
  });

  it("belong to the first key that uses their namespace, in any case of its letters", async () => {
    const other = await rig.caller();
    await refused(rig.anonymous.create(loanIn("acme")), "unauthenticated");
    await refused((await rig.caller(["prove"])).create(loanIn("acme")), "forbidden");
    await acme.create(loanIn("acme"));
    for (const namespace of ["acme", "ACME", "acme.lending"])
      await refused(other.create(loanIn(namespace)), "namespace_taken");
    await refused(other.compile("acme.loan"), "namespace_taken");
    expect(await acme.relayer.whoami()).to.deep.include({ id: acme.id, namespaces: ["acme"] });

    await giveNamespace(rig.database, "reserved", other.id);
    await refused(acme.create(loanIn("reserved")), "namespace_taken");
    expect(await other.create(loanIn("reserved"))).to.include({ id: "reserved.loan", keyId: null });
  });

  it("are stored with their accents composed, and keep the hash of one that was stored otherwise", async () => {
    const owner = await rig.caller();
    const stored = await owner.create(accented("NFD"));
    expect(await owner.create(accented("NFC"))).to.deep.equal(stored);
    expect((await owner.get(stored.hash)).policy).to.deep.equal(accented("NFC"));

    const older = [DECOMPOSED_HASH, JSON.stringify(accented("NFD")), stored.hash];
    const text = "update policies set hash = $1, document = $2, listing = replace(listing, $3, $1) where hash = $3";
    await rig.database.query(text, older);
    expect(policyHashOf(readPolicy((await owner.get(DECOMPOSED_HASH)).policy))).to.equal(DECOMPOSED_HASH);
    expect((await owner.explain("accents.policy")).policyHash).to.equal(DECOMPOSED_HASH);
    expect((await owner.create(accented("NFD"))).hash).to.equal(DECOMPOSED_HASH);
  });

  it("never change, are found by hash, version or id, and are limited in number", async () => {
    const owner = await rig.caller();
    const first = await owner.create(loanIn("bank"));
    expect(await owner.create(loanIn("bank"))).to.deep.equal(first);
    await refused(owner.create(loanIn("bank", { validity: { ttl: "PT1H" } })), "policy_exists");
    const second = await owner.create(loanIn("bank", { version: "2.0.0" }));
    const found = await Promise.all([first.hash, "bank.loan@1.0.0", "bank.loan"].map((it) => rig.anonymous.get(it)));
    expect(found.map(({ hash }) => hash)).to.deep.equal([first.hash, first.hash, second.hash]);
    expect(found[0].policy).to.deep.equal(loanIn("bank"));
    await refused(owner.get("bank.loan@3.0.0"), "unknown_policy");

    for (const namespace of ["bank.retail", "banker"]) await owner.create(loanIn(namespace));
    await refused(owner.create(loanIn("bank.more")), "limit_reached", /4 policies/);
    const page = await rig.anonymous.list({ namespace: "bank", limit: 2 });
    const rest = await rig.anonymous.list({ namespace: "bank", cursor: page.nextCursor });
    expect([...page.items, ...rest.items].map(({ id, version }) => `${id}@${version}`)).to.deep.equal([
      "bank.retail.loan@1.0.0",
      "bank.loan@2.0.0",
      "bank.loan@1.0.0",
    ]);
  });

  it("are compiled by one job, to keys that are never made again, and to both verifiers", async () => {
    await acme.create(loanIn("acme"));
    await refused(acme.prove({ policy: "acme.loan", inputs: INPUTS }), "policy_not_compiled");
    const [job, same] = [await acme.compile(loanIn("acme")), await acme.compile("acme.loan")];
    expect([job.name, same.id]).to.deep.equal(["policy", job.id]);
    const { keyId, files } = await acme.finish(job);
    expect((await acme.finish(acme.compile("acme.loan@1.0.0"))).keyId).to.equal(keyId);
    expect(keyIdOf(readKey((await rig.anonymous.download("acme.loan")).key))).to.equal(keyId);

    const file = (name) => http(`${rig.url}/v1/policies/acme.loan/files/${name}`);
    expect(files).to.include.members(["Groth16Verifier.sol", "groth16_verifier.rs", "circuit.zkey"]);
    for (const name of files) expect((await file(name)).status, name).to.equal(200);
    expect(`${(await file("Groth16Verifier.sol")).body}`).to.include("contract Groth16Verifier");
    expect(JSON.stringify((await file("circuit.json")).body)).not.to.match(/\/tmp|compile-/);
    expect((await file("..%2F..%2Fsecret")).body.error.code).to.equal("invalid_request");
  });

  it("get no key if their circuit is past the operator's limit", async () => {
    const rules = [1, 2, 3, 4].map((it) =>
      cmp(op("/", op("*", ref("a"), ref("b")), op("+", ref("b"), lit(it))), ">", lit(it)),
    );
    const large = policyWith({ a: "u64", b: "u64" }, rules);
    await refused(acme.finish(acme.compile(large)), "too_large", /constraints/);
    expect((await acme.get(large.id)).keyId).to.equal(null);
  });
});
