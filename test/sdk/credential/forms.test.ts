import { expect } from "chai";
import { flatten } from "../../../sdk/credential/claims.ts";
import { readCondition, whyUnmet } from "../../../sdk/credential/conditions.ts";
import { checkFilled, checkIssued, templateSchema } from "../../../sdk/credential/template.ts";
import { durationField, parseFields, timeField } from "../../../sdk/parsing/schema.ts";
import { refused } from "../../support/refusal.ts";

describe("a typed value that is refused", () => {
  it("shows the form of a date in a condition", async () => {
    const condition = { claim: "born", op: "lte", value: "12.04.1990" };
    await refused(() => readCondition(condition), "invalid_condition", /such as 1990-04-12/);
    const values = ["12.04.1990", "1991-01-01"];
    await refused(() => readCondition({ claim: "born", op: "in", values }), "invalid_condition", /such as 1990-04-12/);
    const leaf = flatten({ born: "1985-01-01" }).get("born");
    expect(whyUnmet({ ...condition, op: "eq" }, leaf)).to.match(/such as 1990-04-12/);
  });

  it("shows the form of a time or a duration in a request", async () => {
    await refused(() => parseFields(timeField("When"), "2030-01-01"), "invalid_number", /Unix seconds, such as \d+/);
    await refused(() => parseFields(durationField("How long"), "1h"), "invalid_number", /seconds, such as 3600/);
  });
});

describe("a blank claim", () => {
  const registries = [{ network: "evm-local", issuer: `0x${"11".repeat(20)}` }];
  const fields = [
    { path: "name", type: "text" },
    { path: "note", type: "text", required: false },
  ];
  const template = { ...templateSchema.parse({ type: "Member", registries, fields }), issuer: "did:example:club" };

  it("is taken where it is optional, and in a credential that was issued with it", async () => {
    expect(() => checkFilled(template, "holder", { name: "A", note: "" })).not.to.throw();
    const [holder, claims] = [{ did: "did:example:a", holderKey: "1" }, { name: "" }];
    await refused(() => checkFilled(template, "holder", claims), "invalid_claims", /blank/);
    const credential = {
      ...{ issuer: template.issuer, type: ["VerifiableCredential", "Member"], credentialStatus: registries },
      ...{ credentialSubject: { id: holder.did }, proofrail: holder },
    };
    expect(() => checkIssued(template, holder, { credential, claims })).not.to.throw();
  });
});
