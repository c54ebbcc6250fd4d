import { join } from "node:path";
import { expect } from "chai";
import { writeJsonFile } from "../../../host/files.ts";
import { RelayerClient } from "../../../sdk/client/relayer-client.ts";
import { lightCircuit } from "../../rollup/small.ts";
import { startServer } from "../../support/cli.ts";
import { testStorage } from "../../support/database.ts";
import { eventually } from "../../support/eventually.ts";
import { QUICK } from "../sender/rig.ts";
import { useSequencer } from "./rig.ts";

for (const name of ["evm-local", "solana-local"]) {
  describe(`a sequencer that is killed, on ${name}`, () => {
    const { rig, open } = useSequencer(name);
    let server;
    after(() => server?.signal("SIGKILL"));

    it("loses no operation that it accepted, whether it dies before the proof or after", async () => {
      const { dataDir, env } = await testStorage();
      const [config, manifest] = [join(dataDir, "relayer.json"), join(dataDir, "manifest.json")];
      writeJsonFile(manifest, { ...rig.manifest, circuits: {} });
      const sender = { feeKeys: [(await rig.funded()).secret], ...QUICK[name], ...QUICK.pace, leaseSeconds: 2 };
      writeJsonFile(config, {
        port: 0,
        access: { anonymous: ["read", "sequence"] },
        limits: { getsPerMinute: 10 ** 9, postsPerMinute: 10 ** 9 },
        indexer: { pollMs: 100 },
        prover: { circuits: [(await lightCircuit()).folder] },
        sequencer: { sealSeconds: 0, leaseSeconds: 1 },
        networks: [{ manifest, rpcUrl: rig.rpcUrl, sender }],
      });
      async function restart() {
        await server?.signal("SIGKILL");
        server = await startServer(["serve", "--config", config, "--data-dir", dataDir], { env });
        return new RelayerClient(server.url).network(name, { node: rig.rpcUrl });
      }

      const rollup = await open(await restart());
      const alice = await rollup.join(100);
      const operation = await rollup.pay(alice, alice, 30, { kind: "withdraw", fee: 1 });
      rollup.via = await restart();
      await eventually(async () => (await rollup.status(operation)).status !== "pending");
      rollup.via = await restart();
      await rollup.reaches("final", operation);
      expect(await rollup.batches()).to.deep.equal(["open,deposit", "withdraw"]);
      await rollup.expectBalances(69);
    });
  });
}
