import { expect } from "chai";
import { backstage, useVisits } from "./visit.ts";

describe("the console's credentials", function () {
  this.timeout(600_000);
  const open = useVisits();

  it("gets a credential, names an unmet condition, proves in the browser, opens the gate, and revokes", async () => {
    const on = await backstage("evm-local");
    const visit = await open(on, "credentials", await on.actor());
    await visit.connect();
    await visit.fill("1. Get a credential", { Name: "<b>Alice</b>" });
    await visit.approve("Issue");
    await visit.sees('"<b>Alice</b>"', "1. Get a credential");

    await visit.card("2. Build a request").getByLabel("Test 3").selectOption("between");
    await visit.fill("2. Build a request", { "Value 3": "50000, 90000" });
    await visit.approve("Set the request");
    await visit.button("Prove and submit").click();
    expect(await visit.alert("condition_not_met")).to.include("Condition 3, income is between 50000 and 90000");

    await visit.fill("2. Build a request", { "Value 3": "40000, 90000" });
    await visit.approve("Set the request");
    await visit.sees("between 40000 and 90000", "3. Pass the gate");
    await visit.page.reload();
    await visit.sees("closed", "3. Pass the gate");
    await visit.approve("Prove and submit");
    await visit.shown(visit.card("3. Pass the gate").locator("dt:text('Gate') + dd:has-text('open')"));
    await visit.sees('{"country":"PT"}', "3. Pass the gate");
    await visit.fitsAPhone("credentials");

    await visit.approve("Revoke it");
    await visit.sees("Confirmed: Revoke");
    await visit.button("Prove and submit").click();
    await visit.alert("credential_revoked");
  });
});
