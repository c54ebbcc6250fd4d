import { expectOnBoth, tell } from "../examples/demos.ts";

describe("proofrail demo policy", () => {
  it("takes a JSON file to a proof that both chains accept, and to a credential", async () =>
    expectOnBoth(
      await tell("policy"),
      /refused with invalid_proof/,
      /^Anyone can read {"eligible":true,"grade":"B"}, and that it is her own word/,
      /It is valid until/,
      /its status is revoked/,
    ));
});
