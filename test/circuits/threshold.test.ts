import { expect } from "chai";
import { readCircuitFolder } from "../../host/circuit-folder.ts";
import { readJsonFile } from "../../host/files.ts";
import { packagePath } from "../../host/paths.ts";
import { FIELD_ORDER, randomSalt } from "../../sdk/crypto/field.ts";
import { prove } from "../../sdk/proving/prove.ts";
import { thresholdCommitment } from "../../sdk/verifier/threshold.ts";
import { setupCircuit } from "../../toolchain/keys/setup.ts";
import { expectRefusal, useWorkbench, verifies } from "./workbench.ts";

const MAX = 2n ** 128n - 1n;

describe("the threshold circuit", () => {
  const bench = useWorkbench();
  let dir: string;
  let circuit: ReturnType<typeof readCircuitFolder>;
  before(async () => {
    dir = bench.path("threshold");
    await setupCircuit(packagePath("circuits", "threshold.circom"), dir);
    circuit = readCircuitFolder(dir);
  });

  it("makes public the commitment, the threshold and the account, in that order", () => {
    expect(circuit.manifest.publicSignals).to.deep.equal(["commitment", "threshold", "account"]);
  });

  for (const [value, threshold] of [
    [0n, 0n],
    [60n, 60n],
    [MAX, 0n],
    [MAX, MAX],
  ]) {
    it(`proves ${value} >= ${threshold}, under the SDK's commitment`, async () => {
      const [salt, account] = [randomSalt(), FIELD_ORDER - 1n];
      const result = await prove(circuit, { value, salt, threshold, account });
      expect(result.publicInputs).to.deep.equal([thresholdCommitment(value, salt), threshold, account].map(String));
      expect(await verifies(dir, result)).to.equal(true);
    });
  }

  it("proves the example, and that proof holds for no other commitment, threshold or account", async () => {
    const input = readJsonFile(packagePath("examples", "threshold", "input.json"), (json) => json);
    const { proof, publicInputs } = await prove(circuit, input);
    expect(await verifies(dir, { proof, publicInputs })).to.equal(true);
    for (const [index, signal] of circuit.manifest.publicSignals.entries()) {
      const changed = publicInputs.with(index, `${BigInt(publicInputs[index]) - 1n}`);
      expect(await verifies(dir, { proof, publicInputs: changed }), signal).to.equal(false);
    }
  });

  it("tells the prover of a value below the threshold which check failed", async () => {
    const attempt = prove(circuit, { value: 59, salt: 1, threshold: 60, account: 1 });
    await expectRefusal(
      attempt,
      "constraint_failed",
      /AssertAtLeast \(lib\/range\.circom:\d+\), called from Threshold/,
    );
  });

  describe("its commitment", () => {
    it("stays the same from release to release", () => {
      const known = 7955980071036048073375201613903029386212607881616919288968315711306511810366n;
      expect(thresholdCommitment(5n, 7n)).to.equal(known);
    });

    it("is refused for a value that no proof could open, and for a salt outside the field", async () => {
      for (const value of [-1n, MAX + 1n]) {
        await expectRefusal(() => thresholdCommitment(value, 1n), "invalid_circuit_input", /^value: /);
      }
      for (const salt of [-1n, FIELD_ORDER]) {
        await expectRefusal(() => thresholdCommitment(1n, salt), "input_out_of_field", /^salt: \D+$/);
      }
    });

    it("gets a wide, fresh salt each time", () => {
      const salts = new Set(Array.from({ length: 50 }, randomSalt));
      expect([...salts].filter((salt) => salt > 2n ** 200n && salt < FIELD_ORDER)).to.have.length(50);
    });
  });
});
