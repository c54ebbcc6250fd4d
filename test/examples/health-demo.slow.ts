import { expectOnBoth, tell } from "./demos.ts";

describe("the health example", () => {
  it("tells a clinic and a pharmacy only their answers, in `demo health`", async () =>
    expectOnBoth(
      await tell("health"),
      /checks both against the chain, and finds {"name":"Alice"/,
      /about mri, and learns only {"status":"eligible","percent":60,"needsPriorAuthorisation":true}$/,
      /about aspirin, and learns only {"conflicts":true}$/,
    )).timeout(900_000);
});
