import { expect } from "chai";
import { expectOnBoth, tell } from "./demos.ts";

describe("the credit example", () => {
  it("has a venue lock less for a better band, in `demo credit`", async () => {
    const steps = await tell("credit");
    expect(steps.map(({ text }) => text).join("\n")).to.include("each twice. The bureau counts 9");
    expectOnBoth(steps, /^With no band, a loan of 100 \w+ takes 200 /, /sees only {"band":"A"}, and locks 110 /);
  });
});
