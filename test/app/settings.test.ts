import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { findCircuit, loadCircuits } from "../../relayer/prover/circuits.ts";
import { networkSchema } from "../../relayer/settings/network.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { jsonAt, saved } from "../support/apps.ts";
import { evm, sharedStack } from "../support/chains.ts";
import { scratchDir } from "../support/cli.ts";
import { refused } from "../support/refusal.ts";

describe("a relayer's settings for apps", () => {
  let deployments;
  before(async () => {
    await evm.open();
    deployments = join((await sharedStack()).dataDir, "deployments");
  });

  it("give a key every name that it has, and a module's own files", () => {
    const own = join(deployments, evm.manifest.circuits.threshold.folder);
    const copies = ["one/gate", "two/gate"].map((name) => {
      const dir = scratchDir();
      cpSync(own, dir, { recursive: true, dereference: true });
      saved("circuit.json", { ...jsonAt(join(own, "circuit.json")), name }, dir);
      return dir;
    });
    const config = {
      networks: [{ circuits: [copies[0], own, copies[1]] }],
      prover: { circuits: [] },
      roles: ["prover"],
    };
    const circuits = loadCircuits({ config });
    for (const name of ["one/gate", "threshold", "two/gate"]) expect(findCircuit(circuits, name).folder).to.equal(own);
  });

  it("refuse a budget for an app that is not there", async () => {
    const sender = { feeKeys: [evm.stranger().secret], feeCap: 1, dailyBudget: 1, appBudgets: { balot: 1 } };
    const read = () =>
      parseFields(
        networkSchema(deployments, {}),
        { manifest: "evm-local.json", rpcUrl: evm.rpcUrl, sender },
        "invalid_config",
      );
    await refused(read, "invalid_config", /^sender\.appBudgets\.balot: the manifest has no such app/);
  });
});
