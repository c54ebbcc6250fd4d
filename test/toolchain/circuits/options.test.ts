import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { readCircuitFolder } from "../../../host/circuit-folder.ts";
import { prove } from "../../../sdk/proving/prove.ts";
import { beginCeremony } from "../../../toolchain/ceremony/begin.ts";
import { contribute } from "../../../toolchain/ceremony/contribute.ts";
import { finalize } from "../../../toolchain/ceremony/finalize.ts";
import { setupCircuit } from "../../../toolchain/keys/setup.ts";
import { inProcess } from "../../support/in-process.ts";
import { refused } from "../../support/refusal.ts";
import { BEACON, editJson, freshPath, tiny, useTinyCeremony } from "../ceremony/tiny.ts";

// `--O1` removes the constraint on `same`, and `--O2` that on `sum` too.
const LIBRARY = `pragma circom 2.1.0;
template Scaled(factor, terms) {
  signal input a; signal input b; signal input c;
  signal sum <== a + terms[1] * b;
  signal same <== sum;
  c === factor * same * same;
} // no line ends here`;

describe("setup's optimisation level and template", () => {
  useTinyCeremony();
  const template = "Scaled(2, [0, 0x3])";
  let library;
  before(() => {
    library = freshPath("scaled.circom");
    writeFileSync(library, LIBRARY);
  });

  it("give each level its own constraints and key, and are recorded in the folder", async () => {
    const folders = [];
    for (const [optimize, flags] of [["--O0"], ["--O1"], []].entries()) {
      const dir = freshPath();
      const args = ["setup", library, "--template", template, "--public", "c, b", ...flags, "--out", dir];
      expect((await inProcess(args)).code).to.equal(0);
      const circuit = readCircuitFolder(dir);
      const main = { template: "Scaled(2,[0,0x3])", public: ["b", "c"] };
      expect(circuit.manifest).to.deep.include({ formatVersion: 1, optimize, main, constraints: 3 - optimize });
      expect((await prove(circuit, { a: 1, b: 2, c: 98 })).publicInputs).to.deep.equal(["2", "98"]);
      folders.push(dir);
    }
    const again = setupCircuit(library, folders[1], { template, public: ["b", "c"] });
    await refused(again, "keys_exist", /different constraints, made with --O1;/);
    expect((await inProcess(["setup", library, "--O1", "--O2", "--out", freshPath()])).stderr).to.match(/cannot be/);
  });

  it("hold through a ceremony, whose verifier is told the template", async () => {
    const dir = freshPath();
    await beginCeremony(library, dir, tiny("tau.ptau"), { template, public: ["c"], optimize: 1 });
    await contribute(dir, { circuit: library });
    await finalize(dir, BEACON, { circuit: library });
    const verify = () => inProcess(["ceremony", "verify", dir, "--circuit", library]);
    expect((await verify()).stdout).to.match(/^valid\n.*with --template 'Scaled\(2,\[0,0x3\]\)' --public c\n/);

    editJson(join(dir, "circuit.json"), { main: { template: "Scaled(2,[0,4])", public: ["c"] } });
    expect((await verify()).stdout).to.match(/^invalid: .*compiles to other constraints/);
  });

  it("are refused with the cause, and nothing in them becomes source", async () => {
    const cases = [
      [{}, "invalid_circuit", /no main component; .* --template 'Scaled\(factor, terms\)'/],
      [{ template: "Scale(1)" }, "invalid_circuit", /has no template Scale; it has Scaled/],
      [{ template: "Scaled" }, "invalid_circuit", /with --template 'Scaled\(\)': .*number of arguments/],
      [{ template, public: ["sum"] }, "invalid_circuit", /--public sum: .*sum is not an input signal/],
      [{ template, public: ["c] } = Other(); //"] }, "invalid_request", /is not the name of an input signal/],
      [{ public: ["c"] }, "invalid_request", /public: needs a template/],
      [{ template, optimize: "1" }, "invalid_request", /optimize: expected 0, 1 or 2/],
      ...['Scaled(1); include "x"', "Scaled(1 /* */)", "Scaled(1 0)", "Scaled(n)", "Scaled([1)", ""].map((text) => [
        { template: text },
        "invalid_request",
        /template: expected a template's name/,
      ]),
    ];
    const dir = freshPath();
    for (const [options, code, message] of cases) await refused(setupCircuit(library, dir, options), code, message);
    const twice = setupCircuit(tiny("circuit.circom"), dir, { template: "Main()" });
    await refused(twice, "invalid_circuit", /has a main component already/);
    expect(existsSync(dir)).to.equal(false);
  });
});
