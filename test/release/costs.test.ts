// SNAPSHOT=1 rewrites the snapshots.
import { readFileSync } from "node:fs";
import { expect } from "chai";
import { writeJsonFile } from "../../host/files.ts";
import { packagePath } from "../../host/paths.ts";
import { seededNetwork, startSeededChains } from "./seeded-network.ts";
import { tour } from "./tour.ts";

describe("the costs of the usual actions, with every key, nonce and address seeded", () => {
  let chains;
  before(async () => {
    chains = await startSeededChains();
  });
  after(() => chains?.stop());

  for (const family of ["evm", "solana"])
    it(`are exactly those of the snapshot on ${family}`, async () => {
      const path = packagePath(`test/fixtures/costs-${family}.json`);
      const costs = await tour(await seededNetwork(family, chains[`${family}Url`]));
      if (process.env.SNAPSHOT) writeJsonFile(path, costs);
      expect(costs).to.deep.equal(JSON.parse(readFileSync(path, "utf8")));
    });
});
