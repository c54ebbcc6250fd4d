import { expect } from "chai";
import { loadConfig } from "../../../relayer/config.ts";
import { RETRIES } from "../../../relayer/jobs/worker.ts";
import { proofTimeout } from "../../../relayer/prover/timeout.ts";

describe("the time that a proof is given", () => {
  const limits = (settings) =>
    [500, 107_197, 1_000_000, 1e8].map((constraints) => proofTimeout(settings, { constraints }));

  it("follows the circuit's size by default, and ends before the queue gives the job to another", () => {
    const byDefault = limits(loadConfig(undefined, {}).prover);
    expect(byDefault).to.deep.equal([123, 656, 5120, 7200]);
    expect(byDefault.at(-1)).to.be.below(RETRIES.expireInSeconds);
  });

  it("is the operator's, where one is set", () =>
    expect(limits({ timeoutSeconds: 30 })).to.deep.equal([30, 30, 30, 30]));
});
