// SNAPSHOT=1 rewrites the costs that have changed.
import { readFileSync } from "node:fs";
import { expect } from "chai";
import { writeJsonFile } from "../../host/files.ts";
import { packagePath } from "../../host/paths.ts";
import { chains } from "../support/chains.ts";
import { tour } from "./tour.ts";

/** Each bump that an address misses costs this, and the addresses are random. */
const BUMP = 1500;

const IS_SAME = {
  // A zero byte of calldata saves 12 gas.
  evm: (change) => Math.abs(change) <= 300,
  solana: (change) => Math.abs(change) <= 40 * BUMP && Math.abs(change - BUMP * Math.round(change / BUMP)) <= 150,
};

for (const on of chains)
  describe(`costs on ${on.name}`, () => {
    before(on.open);

    it("are those of the snapshot", async () => {
      const path = packagePath(`test/fixtures/costs-${on.family}.json`);
      const [snapshot, costs] = [JSON.parse(readFileSync(path, "utf8")), await tour(on)];
      for (const [name, cost] of Object.entries(costs))
        if (IS_SAME[on.family](cost - snapshot[name])) costs[name] = snapshot[name];
      if (process.env.SNAPSHOT) writeJsonFile(path, costs);
      expect(costs).to.deep.equal(snapshot);
    });
  });
