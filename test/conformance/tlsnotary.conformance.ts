import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { Attestor } from "../../relayer/attestor/attestor.ts";
import { HIDDEN, openJson } from "../../relayer/attestor/partial-json.ts";
import { answerIn } from "../../relayer/attestor/tlsnotary/exchange.ts";
import { PresentationVerifier } from "../../relayer/attestor/tlsnotary/presentation.ts";
import { PROVIDER, providerWith } from "../relayer/attestor/samples.ts";
import { refused } from "../support/refusal.ts";

const NOTARY = "037b48f19c139b6888fb5e383a4d72c2335186fd5858e7ae743ab4bf8e071b06e7";
const SITE = {
  host: "lotr-api.online",
  evidence: ["tlsnotary"],
  request: { path: "/regular_json?are_you_sure=yes&auth={token}" },
  fields: { ...PROVIDER.fields, status: "/success", id: "/name", account: "/name", currency: "/name" },
  settled: ["true"],
};

const vector = (name) =>
  JSON.parse(readFileSync(join(process.env.PROOFRAIL_VECTORS, "tlsnotary", `${name}.json`), "utf8"));
const verify = (name) => new PresentationVerifier([NOTARY]).verify(vector(name));
function attest(presentation, changes = {}, notaries = [NOTARY]) {
  const providers = [providerWith({ ...SITE, ...changes })];
  return new Attestor({ secret: randomBytes(32), providers, notaries }).attest({ method: "bank", presentation });
}

describe("tlsnotary", () => {
  it("reads the fields of a whole presentation", async () => {
    const field = openJson(answerIn(providerWith(SITE), await verify("web_proof")));
    expect([field("/success"), field("/name")]).to.deep.equal(["true", "Gandalf"]);
  });

  it("takes one through the attestor as far as a greeting can go", () =>
    refused(attest(vector("web_proof")), "invalid_evidence", /currency is "GANDALF"/));

  it("refuses another notary, server or request", async () => {
    const whole = vector("web_proof");
    await refused(attest(whole, {}, [`02${NOTARY.slice(2)}`]), "untrusted_notary", /037b48f1/);
    await refused(attest(whole, { host: "api.bank.example" }), "invalid_evidence", /is of "lotr-api.online"/);
    await refused(attest(whole, { request: { path: "/regular_json" } }), "invalid_evidence", /not GET/);
  });

  for (const name of ["web_proof_bad_signature", "web_proof_identity_name_changed"])
    it(`refuses ${name}`, () => refused(attest(vector(name)), "invalid_evidence", /does not verify/));

  it("refuses a changed transcript, and bytes that are cut short or no presentation", async () => {
    const { data } = vector("web_proof").presentationJson;
    const changed = data.replace(Buffer.from("Gandalf").toString("hex"), Buffer.from("Saruman").toString("hex"));
    expect(changed).not.to.equal(data);
    for (const hex of [changed, data.slice(0, 4000), "ff".repeat(200)])
      await refused(attest(hex), "invalid_evidence", /does not verify/);
    await refused(attest("not hex"), "invalid_request", /presentation/);
  });

  for (const name of ["web_proof_all_redaction_types", "web_proof_response_json_partial_redaction"]) {
    it(`verifies ${name}, and reads only what its redactions leave certain`, async () => {
      await refused(attest(vector(name)), "redacted_evidence", /request's first line/);
      const { received } = await verify(name);
      const body = received.slice(received.indexOf("{"), received.lastIndexOf("}") + 1);
      expect(body).to.contain(HIDDEN);
      expect(openJson(body)("/success")).to.equal("true");
      await refused(() => openJson(body)("/name"), "redacted_evidence", /\/name/);
    });
  }
});
