import { expect } from "chai";
import { Registry } from "prom-client";
import { addProcessMetrics } from "../../relayer/process-metrics.ts";

describe("the process's metrics", () => {
  it("are one set for all its relayers, so that none leaves a timer or an observer behind", () => {
    const [first, second] = [new Registry(), new Registry()];
    for (const registry of [first, second]) addProcessMetrics(registry);
    for (const name of ["nodejs_eventloop_lag_seconds", "nodejs_gc_duration_seconds"])
      expect(second.getSingleMetric(name), name).to.exist.and.equal(first.getSingleMetric(name));
  });
});
