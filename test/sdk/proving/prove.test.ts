import { execFile } from "node:child_process";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { expect } from "chai";
import { readCircuitFolder } from "../../../host/circuit-folder.ts";
import { packagePath } from "../../../host/paths.ts";
import { snarkjsProver } from "../../../host/provers/snarkjs.ts";
import { readSections } from "../../../sdk/groth16/formats/sections.ts";
import { ZKEY } from "../../../sdk/groth16/formats/zkey.ts";
import { prove, releaseProver } from "../../../sdk/proving/prove.ts";
import { proveWitness } from "../../../sdk/proving/prove-witness.ts";
import { setupCircuit } from "../../../toolchain/keys/setup.ts";
import { circuitSource, expectRefusal, useWorkbench, verifies } from "../../circuits/workbench.ts";
import { circuitWith } from "./behaviour.ts";

const IS_BIT = `pragma circom 2.1.0;
template Is_Bit_2() {
  signal input x;
  log("checking", x);
  x * (x - 1) === 0;
}`;

const BUSES = `pragma circom 2.2.0;
bus Point() { signal x; signal y[2]; }
template Main() {
  input Point() points[2];
  signal input none[0];
  signal input scale[2][1];
  signal output c <== (points[0].x + 10 * points[0].y[1] + 100 * points[1].y[0]) * scale[1][0];
}
component main {public [scale]} = Main();`;

describe("proving", () => {
  const { path, write } = useWorkbench();
  const setUp = async (name: string, source: string) => {
    await setupCircuit(write(`${name}.circom`, source), path(name));
    return readCircuitFolder(path(name));
  };
  let circuit: ReturnType<typeof readCircuitFolder>;
  before(async () => {
    write("lib/bit.circom", IS_BIT);
    circuit = await setUp("gate", circuitSource("Is_Bit_2()(a); c <== a * b;", 'include "lib/bit.circom";'));
  });

  it("gives a fresh proof each time, also at once and across a release", async () => {
    const input = { a: 1, b: 7 };
    const [first, , second] = await Promise.all([prove(circuit, input), releaseProver(), prove(circuit, input)]);
    expect(first.proof).not.to.deep.equal(second.proof);
    for (const result of [first, second]) {
      expect(result.publicInputs).to.deep.equal(["7"]);
      expect(await verifies(path("gate"), result)).to.equal(true);
    }
  });

  it("cancels a proof that waits for its turn at once, and leaves the others alone", async () => {
    const [input, controller, order] = [{ a: 1, b: 7 }, new AbortController(), []];
    const onStage = () => order.push("began");
    const proofs = [{}, { signal: controller.signal, onStage }, {}].map((options) => prove(circuit, input, options));
    controller.abort();
    const note = (what) => order.push(what.name ?? "proved");
    await Promise.all(proofs.map((proof) => proof.then(note, note)));
    expect(order).to.deep.equal(["AbortError", "proved", "proved"]);
  });

  it("cancels snarkjs too, which then proves again", async () => {
    const [{ zkey, witness }, controller] = [await circuitWith("65 rows"), new AbortController()];
    await proveWitness(zkey, witness, {}, snarkjsProver);
    const cancelled = proveWitness(zkey, witness, { signal: controller.signal }, snarkjsProver);
    setImmediate(() => controller.abort());
    expect(await cancelled.catch((error) => error.name)).to.equal("AbortError");
    expect(await proveWitness(zkey, witness, {}, snarkjsProver)).to.have.keys("a", "b", "c");
  });

  it("places a failed constraint by template, file and line, with its callers and no value", async () => {
    const error = await expectRefusal(prove(circuit, { a: 987654321, b: 7 }), "constraint_failed", "failed");
    expect(error.toJSON()).to.deep.equal({
      code: "constraint_failed",
      message: "a constraint failed in Is_Bit_2 (lib/bit.circom:5), called from Main (gate.circom:5)",
      details: {
        trace: [
          { template: "Is_Bit_2", file: "lib/bit.circom", line: 5 },
          { template: "Main", file: "gate.circom", line: 5 },
        ],
      },
    });
  });

  it("places a failed assert in a function", async () => {
    const small = await setUp(
      "small",
      circuitSource("c <-- cap(a); c * b === a;", "function cap(x) { assert(x < 9); return x; }"),
    );
    await expectRefusal(prove(small, { a: 9, b: 1 }), "constraint_failed", "in cap (small.circom:2), called from Main");
  });

  it("blames the input when it makes the witness generator divide by zero", async () => {
    const division = await setUp("division", circuitSource("c <-- a \\ b; c * b === a;"));
    await expectRefusal(prove(division, { a: 1, b: 0 }), "invalid_circuit_input", "cannot be computed for this input");
  });

  it("prints nothing, whether it succeeds or fails, and lets the process end with no release", async () => {
    const url = (file: string) => pathToFileURL(packagePath(file));
    const script = `import { readCircuitFolder } from "${url("host/circuit-folder.ts")}";
      import { prove, releaseProver } from "${url("sdk/proving/prove.ts")}";
      await releaseProver();
      const circuit = readCircuitFolder(process.argv[2]);
      const results = await Promise.allSettled([0, 1, 2].map((a) => prove(circuit, { a, b: 7 })));
      console.log(results.map(({ status }) => status).join());`;
    const output = await promisify(execFile)(process.execPath, [write("run.mjs", script), path("gate")]);
    expect(output).to.deep.equal({ stdout: "fulfilled,fulfilled,rejected\n", stderr: "" });
  });

  it("takes buses as objects, by full names, or as one list", async () => {
    const buses = await setUp("buses", BUSES);
    expect(buses.manifest.publicSignals).to.deep.equal(["c", "scale[0][0]", "scale[1][0]"]);
    const [first, second, rest] = [
      { x: 1, y: [2, 3] },
      { x: 4, y: [5, 6] },
      { scale: [[9], [2]], none: [] },
    ];
    for (const points of [
      { points: [first, second] },
      { "points[0].x": 1, "points[0].y": [2, 3], "points[1]": second },
      { points: [1, 2, 3, 4, 5, 6] },
    ]) {
      expect((await prove(buses, { ...rest, ...points })).publicInputs).to.deep.equal(["1062", "9", "2"]);
    }
    const refused = (points, message) =>
      expectRefusal(prove(buses, { ...rest, ...points }), "invalid_circuit_input", message);
    await refused({ points: [first, { x: 4 }] }, "missing input signal points[1].y");
    await refused({ points: [1, 2, 3] }, "points: takes 6 values, not 3");
    await refused({ points: [first, second], "points[0].x": 1 }, "points[0].x: is given twice");
  });

  describe("returns no proof", () => {
    const refused = (changes, cause) =>
      expectRefusal(prove({ ...circuit, ...changes }, { a: 1, b: 7 }), "invalid_circuit", cause);

    it("from another circuit's key or witness generator", async () => {
      const { wasm, zkey } = await setUp("lookalike", circuitSource("c <== a * b + 1;"));
      await refused({ zkey }, "the proving key is not the one that the manifest names");
      await refused({ wasm }, "the proof does not verify");
      const longer = await setUp("longer", circuitSource("signal d <== a * a; c <== d * b;"));
      await refused({ wasm: longer.wasm }, "the key has 4 wires, and the witness 5");
    });

    it("from damaged files", async () => {
      const zkey = Uint8Array.from(circuit.zkey);
      readSections(zkey, "zkey").get(ZKEY.h)[0] ^= 1;
      await refused({ zkey }, "one of the key's H points is not on the curve");
      await refused({ zkey: circuit.zkey.subarray(0, -1) }, "is cut short");
      await refused({ zkey: circuit.wasm }, "not a .zkey file");
      await refused({ wasm: circuit.wasm.subarray(0, 100) }, "the witness generator stopped");
    });
  });
});
