import { expect } from "chai";
import { RelayerClient } from "../../../sdk/client/relayer-client.ts";
import { CredentialClient } from "../../../sdk/credential/client.ts";
import { issueCredential } from "../../../sdk/credential/credential.ts";
import { secure } from "../../../sdk/credential/data-integrity.ts";
import { CredentialKey } from "../../../sdk/credential/keys.ts";
import { TYPE } from "../../credential/office.ts";
import { http } from "../../support/http.ts";
import { refused } from "../../support/refusal.ts";
import { useDesks } from "./desk.ts";

const TEMPLATE = {
  type: TYPE,
  registries: [{ network: "evm-local", issuer: `0x${"11".repeat(20)}` }],
  validForDays: 30,
  fields: [
    { path: "name", type: "text" },
    { path: "address.since", type: "date" },
    { path: "address.isChecked", type: "boolean", filledBy: "issuer" },
    { path: "scores", type: "integer", list: true, required: false },
  ],
};
const OWN = { name: "Zebulon \0 '; --", address: { since: "2020-01-01" } };
const CHECKED = { address: { isChecked: true } };

describe("issuing through a relayer", () => {
  const start = useDesks();
  let url, database, desk, open, issuer, holder, templateId;
  const apply = async (key = holder) => (await open.apply(key, templateId, OWN)).applicationId;
  before(async () => ({ url, database, desk, open } = await start()));
  beforeEach(async () => {
    [issuer, holder] = [new CredentialKey(), new CredentialKey()];
    ({ templateId } = await desk.define(issuer, TEMPLATE));
  });

  it("goes from a template to a credential with both sides' claims, which only its holder downloads", async () => {
    expect((await desk.define(issuer, TEMPLATE)).templateId).to.equal(templateId);
    const id = await apply();
    await refused(open.download(holder, id), "unknown_credential", /pending/);
    const { items } = await desk.inbox(issuer, { status: "pending" });
    expect(items.map(({ applicationId, claims }) => [applicationId, claims])).to.deep.equal([[id, OWN]]);

    const { serial } = await desk.issue(issuer, id, CHECKED);
    const credential = await open.download(holder, id);
    expect(credential.credentialSubject).to.deep.equal({
      id: holder.did,
      name: OWN.name,
      address: { since: "2020-01-01", isChecked: true },
    });
    expect(credential.proofrail.serial).to.equal(serial);
    expect(Date.parse(credential.validUntil) - Date.now()).to.be.closeTo(30 * 86_400_000, 600_000);
    expect(await desk.application(issuer, id))
      .to.include({ serial })
      .and.not.have.any.keys("credential", "claims");
    await refused(open.download(new CredentialKey(), id), "unknown_application");
    await refused(desk.send(issuer, "reject", { applicationId: id, reason: "No" }), "application_decided");
    expect(JSON.stringify(await database.query("select * from credential_applications"))).not.to.include("Zebulon");
  });

  it("leaves room for others when one address has filled a template's places, and forgets the address", async () => {
    const applicationId = await apply();
    await database.query(
      `insert into credential_applications (id, template_id, issuer, holder, holder_key, party)
       select id || n, template_id, issuer, holder || n, holder_key, party
       from credential_applications, generate_series(1, 998) n where id = $1`,
      [applicationId],
    );
    await apply(new CredentialKey());
    await refused(apply(new CredentialKey()), "queue_full", /1000 applications wait/);
    await desk.apply(new CredentialKey(), templateId, OWN);
    await desk.send(issuer, "reject", { applicationId, reason: "No" });
    const text = "select party from credential_applications where id = $1";
    expect(await database.query(text, [applicationId])).to.deep.equal([{ party: null }]);
    await database.query("delete from credential_applications where template_id = $1", [templateId]);
  });

  it("lets only the template's issuer decide, with the scope for it, and gives the holder the reason", async () => {
    const applicationId = await apply();
    await refused(apply(), "application_pending", new RegExp(applicationId));
    await refused(open.define(issuer, TEMPLATE), "unauthenticated");
    for (const key of [holder, new CredentialKey()]) {
      await refused(desk.send(key, "reject", { applicationId, reason: "No" }), "unknown_application");
      expect((await desk.inbox(key)).items).to.deep.equal([]);
    }
    await desk.send(issuer, "reject", { applicationId, reason: "No such address" });
    await refused(open.download(holder, applicationId), "unknown_credential", /rejected: No such address/);
    await apply();
    const first = await desk.inbox(issuer, { limit: 1 });
    const second = await desk.inbox(issuer, { limit: 1, cursor: first.nextCursor });
    expect([...first.items, ...second.items].map(({ status }) => status)).to.deep.equal(["rejected", "pending"]);
  });

  it("holds each side to the template", async () => {
    const applying = (claims) => open.send(holder, "apply", { templateId, holderKey: "1", claims });
    for (const [claims, message] of [
      [{ name: "A" }, /address.since: is required/],
      [{ ...OWN, address: { since: "12.04.1990" } }, /address.since: expected the type date: .*such as 1990-04-12/],
      [{ ...OWN, address: { since: null } }, /address.since: expected the type date: /],
      [{ ...OWN, name: "" }, /name: is required, and may not be blank/],
      [{ ...OWN, name: " \u00a0\u200b\n" }, /name: is required, and may not be blank/],
      [{ ...OWN, address: { ...OWN.address, isChecked: true } }, /the issuer fills this/],
      [{ ...OWN, isAdmin: true }, /no such field/],
      [{ ...OWN, scores: [1, "2"] }, /a list of the type integer: a whole number without quotes/],
      [{ ...OWN, scores: [[1]] }, /a list of the type integer/],
    ])
      await refused(applying(claims), "invalid_claims", message);
    await refused(open.apply(holder, "0".repeat(32), OWN), "unknown_template");
    const fields = [...TEMPLATE.fields, { path: "address", type: "text" }];
    await refused(desk.define(issuer, { ...TEMPLATE, fields }), "invalid_request", /overlaps "address"/);

    const applicationId = await apply();
    await refused(desk.issue(issuer, applicationId), "invalid_claims", /isChecked: is required/);
    const claims = { ...OWN, address: { ...OWN.address, isChecked: true } };
    const issuance = { type: TYPE, registries: TEMPLATE.registries, holder: holder.holder, claims };
    for (const [key, changes, part] of [
      [holder, {}, /issuer/],
      [issuer, { holder: issuer.holder }, /holder/],
      [issuer, { type: "Other" }, /type/],
    ]) {
      const credential = issueCredential(key, { ...issuance, ...changes });
      await refused(desk.send(issuer, "issue", { applicationId, credential }), "invalid_credential", part);
    }
  });

  it("takes a message once, unchanged, while it is new, and only if it is for this relayer and this route", async () => {
    const applicationId = await apply();
    const purpose = { proofPurpose: "authentication", domain: new URL(url).host };
    const sign = (changes) => secure(holder, { message: "application", applicationId }, { ...purpose, ...changes });
    const post = async (body, route = "application") => (await http(`${url}/v1/credentials/${route}`, body)).body;
    const message = sign();
    expect((await post(message, "erase")).error.code).to.equal("invalid_request");
    expect((await post(message)).status).to.equal("pending");
    for (const [body, cause] of [
      [message, /has been used/],
      [{ ...sign(), applicationId: "0".repeat(32) }, /signature of this message/],
      [sign({ proofPurpose: "assertionMethod" }), /signature of this message/],
      [sign({ domain: "other.example" }), /is not for 127/],
      [sign({ created: new Date(Date.now() - 301_000).toISOString() }), /last five minutes/],
    ])
      expect((await post(body)).error)
        .to.include({ code: "invalid_signature" })
        .and.property("message")
        .match(cause);
  });

  it("forgets a holder's claims when asked, and keeps the serial for the issuer", async () => {
    const [applicationId, other] = [await apply(), new CredentialKey()];
    const { serial } = await desk.issue(issuer, applicationId, CHECKED);
    await refused(desk.send(issuer, "erase", { applicationId }), "unknown_application");
    await open.send(holder, "erase", { applicationId });
    await open.send(other, "erase", { applicationId: await apply(other) });
    await refused(open.download(holder, applicationId), "unknown_credential", /erased/);
    expect((await desk.inbox(issuer)).items.map((it) => it.serial)).to.deep.equal([serial]);
  });

  it("does not believe a relayer that swaps an application, a template or a serial", async () => {
    const [mine, theirs] = [await apply(), await apply(new CredentialKey())];
    const [shown, another] = [await desk.application(issuer, mine), await desk.application(issuer, theirs)];
    const easier = await desk.define(issuer, { ...TEMPLATE, type: "Other" });
    function lying(path, lie) {
      const relayer = new RelayerClient(url);
      relayer.request = async (asked, body) => (asked.includes(path) ? lie : desk.client.request(asked, body));
      return new CredentialClient(relayer);
    }
    for (const lie of [
      another,
      { ...another, applicationId: mine },
      { ...shown, holder: another.holder },
      { ...shown, claims: { ...OWN, name: "B" } },
    ])
      await refused(lying("application", lie).issue(issuer, mine, CHECKED), "invalid_signature", /altered/);
    await refused(lying("templates", easier).issue(issuer, mine, CHECKED), "invalid_signature", /altered the template/);
    const issued = await desk.issue(issuer, mine, CHECKED);
    await refused(
      lying("inbox", { items: [{ ...issued, serial: "42" }] }).inbox(issuer),
      "invalid_signature",
      /serial/,
    );
  });
});
