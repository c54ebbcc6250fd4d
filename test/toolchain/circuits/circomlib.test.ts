import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { compileCircuit } from "../../../toolchain/circuits/compile.ts";
import { CIRCOMLIB } from "../../../toolchain/circuits/includes.ts";
import { collectSources } from "../../../toolchain/circuits/sources.ts";
import { circuitSource, expectRefusal, useWorkbench } from "../../circuits/workbench.ts";

/** bitify.circom, and all that it includes. */
const FILES = ["bitify", "comparators", "aliascheck", "binsum", "compconstant"].map((name) => `${name}.circom`);
const GADGET = "proofrail/circuits/lib/range.circom";

describe("a project with its own copy of circomlib", () => {
  const { path, write } = useWorkbench();
  let projects = 0;
  /** Each copy ends with a comment that gives its folder. */
  const project = ({ copies, includes, options = [], files = FILES, others = {} }) => {
    const root = `project-${++projects}`;
    for (const dir of copies)
      for (const file of files)
        write(join(root, dir, file), `${readFileSync(join(CIRCOMLIB, "circuits", file))}\n// copy: ${dir}`);
    for (const [name, text] of Object.entries(others)) write(join(root, name), text);
    const head = includes.map((file) => `include "${file}";`).join(" ");
    const main = write(join(root, "src/main.circom"), circuitSource("AssertFits(8)(a); c <== a * b;", head));
    return { main, include: options.map((dir) => path(root, dir)) };
  };
  const copiesDefining = (name, { main, include }) =>
    collectSources(main, include)
      .filter(({ definitions }) => definitions.includes(name))
      .map(({ text }) => /\/\/ copy: (.*)$/.exec(text)?.[1] ?? "bundled");

  const [VENDORED, INSTALLED] = ["lib/circomlib/circuits", "node_modules/circomlib/circuits"];
  const NESTED = "node_modules/gadgets/node_modules/circomlib/circuits";
  const gadgets = {
    "node_modules/gadgets/src/g.circom": 'include "../node_modules/circomlib/circuits/bitify.circom";',
  };
  // The first copy is the one that must win.
  const mixes = {
    "in a parent's node_modules": { copies: [INSTALLED], includes: [GADGET, `../${INSTALLED}/bitify.circom`] },
    vendored: { copies: [VENDORED], includes: [`../${VENDORED}/bitify.circom`, GADGET] },
    "vendored, and included last": { copies: [VENDORED], includes: [GADGET, `../${VENDORED}/bitify.circom`] },
    "vendored, beside an installed one": {
      copies: [VENDORED, INSTALLED],
      includes: ["circomlib/circuits/comparators.circom", GADGET, `../${VENDORED}/binsum.circom`],
    },
    "vendored under a release's name": {
      copies: ["circomlib-2.0.5/circuits"],
      includes: [GADGET, "../circomlib-2.0.5/circuits/binsum.circom"],
    },
    "copied among its own files": { copies: ["src"], includes: [GADGET, "./comparators.circom"] },
    "as one copied file": { copies: ["src/x"], files: ["bitify.circom"], includes: [GADGET, "x/bitify.circom"] },
    "given as its circuits folder": { copies: [VENDORED], options: [VENDORED], includes: [GADGET, "bitify.circom"] },
    "given as its own folder": { copies: [VENDORED, INSTALLED], options: ["lib/circomlib"], includes: [GADGET] },
    "given as the folder above": { copies: [VENDORED], options: ["lib"], includes: ["bitify.circom", GADGET] },
    "given under another name": { copies: ["deps"], options: ["deps"], includes: [GADGET, "bitify.circom"] },
    "vendored, with node_modules given": {
      copies: [VENDORED, INSTALLED],
      options: ["node_modules"],
      includes: [GADGET, `../${VENDORED}/bitify.circom`],
    },
    "installed, and again inside a package": {
      copies: [INSTALLED, NESTED],
      others: gadgets,
      includes: ["gadgets/src/g.circom", GADGET],
    },
    "only inside a package": { copies: [NESTED], others: gadgets, includes: [GADGET, "gadgets/src/g.circom"] },
  };
  for (const [name, mix] of Object.entries(mixes)) {
    it(`gives every gadget that one: ${name}`, () => {
      const made = project(mix);
      expect(copiesDefining("Num2Bits", made)).to.deep.equal([mix.copies[0]]);
      expect(copiesDefining("LessThan", made)).to.deep.equal([mix.files ? "bundled" : mix.copies[0]]);
    });
  }

  it("compiles with it", async () => {
    const { definitions } = await compileCircuit(project(mixes["vendored, and included last"]).main);
    expect(definitions).to.include({ Num2Bits: ".../bitify.circom", AssertFits: GADGET });
  });

  it("takes no file for circomlib's by its name alone", () => {
    const others = { "src/bitify.circom": "template Mine() {}" };
    const made = project({ copies: [], others, includes: ["./bitify.circom", GADGET] });
    expect(copiesDefining("Num2Bits", made)).to.deep.equal(["bundled"]);
    expect(copiesDefining("Mine", made)).to.have.length(1);
  });

  it("does not choose between two that differ and that its source spells out, and names both", async () => {
    const includes = [GADGET, "../a/bitify.circom", "../b/bitify.circom"];
    const { main } = project({ copies: ["a", "b"], files: ["bitify.circom"], includes });
    const message = /Num2Bits is already in use; .*a\/bitify\.circom and .*b\/bitify\.circom each define it/;
    await expectRefusal(compileCircuit(main), "invalid_circuit", message);
  });
});
