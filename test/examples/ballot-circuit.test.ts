import { IMT } from "@zk-kit/imt";
import { expect } from "chai";
import { commitmentOf } from "../../examples/ballot/web/ballot.mjs";
import { packagePath } from "../../host/paths.ts";
import { domainTag, FIELD_ORDER } from "../../sdk/crypto/field.ts";
import { poseidon } from "../../sdk/crypto/poseidon.ts";
import { compileCircuit } from "../../toolchain/circuits/compile.ts";
import { forgeOf, openForge, reduce } from "../circuits/forge.ts";
import { refused } from "../support/refusal.ts";

const CIRCUIT = packagePath("examples/ballot/circuits/vote.circom");
const [SECRET, SCOPE] = [77n, 5n];
/** After the constant one come the public signals, in their order. */
const WIRES = { nullifier: 1, root: 2, scope: 3, choice: 4 };

const nullifierOf = (secret, scope) => poseidon([domainTag("ballot/nullifier/v1"), secret, scope]);

/** The voter of `SECRET` is there twice. */
const tree = new IMT(poseidon, 10, 0n, 2, [1n, SECRET, 2n, SECRET].map(commitmentOf));

function inputAt(index, changes = {}) {
  const siblings = tree.createProof(index).siblings.flat();
  return { root: tree.root, scope: SCOPE, choice: 1n, secret: SECRET, index, siblings, ...changes };
}

describe("the ballot's circuit, against forged witnesses", () => {
  let forge, honest, signals;
  before(async () => {
    const compiled = await compileCircuit(CIRCUIT);
    [forge, signals] = [await forgeOf(compiled), compiled.publicSignals];
    honest = await forge.witness(inputAt(1));
  });

  it("is met by an honest witness, whose nullifier is the one that the page computes", () => {
    expect(signals).to.deep.equal(Object.keys(WIRES));
    expect(forge.satisfies(honest)).to.equal(true);
    expect(honest[WIRES.nullifier]).to.equal(nullifierOf(SECRET, SCOPE));
  });

  it("gives a voter one nullifier at any index and for any choice, and another in another ballot", async () => {
    const nullifier = async (input) => {
      const witness = await forge.witness(input);
      expect(forge.satisfies(witness)).to.equal(true);
      return witness[WIRES.nullifier];
    };
    expect(await nullifier(inputAt(3, { choice: 2n }))).to.equal(honest[WIRES.nullifier]);
    expect(await nullifier(inputAt(1, { scope: SCOPE + 1n }))).to.not.equal(honest[WIRES.nullifier]);
  });

  it("refuses a secret that is no voter's, and would accept it without the check of the root", async () => {
    const input = inputAt(1, { secret: SECRET + 1n });
    expect(forge.satisfies(await forge.witness(input))).to.equal(false);
    const weakened = await openForge(CIRCUIT, "found === root;");
    expect(weakened.satisfies(await weakened.witness(input))).to.equal(true);
  });

  it("refuses an empty leaf, and an index that is outside the tree", async () => {
    const padded = new IMT(poseidon, 10, 0n, 2, [...tree.leaves, 0n]);
    const empty = inputAt(1, { secret: 0n, index: 4, siblings: padded.createProof(4).siblings.flat() });
    for (const input of [empty, inputAt(1, { index: 1025 }), inputAt(1, { index: FIELD_ORDER - 1023n })])
      expect(forge.satisfies(await forge.witness(input))).to.equal(false);
  });

  it("refuses a voter's path joined to another secret's nullifier, in part or whole", async () => {
    const other = await forge.witness(inputAt(1, { secret: SECRET + 1n }));
    const differing = [...honest.keys()].filter((wire) => honest[wire] !== other[wire]);
    // The wires that change with the scope are the nullifier's hash.
    const rescoped = await forge.witness(inputAt(1, { scope: SCOPE + 1n }));
    const hashing = differing.filter((wire) => honest[wire] !== rescoped[wire]);
    expect(hashing).to.include(WIRES.nullifier).and.have.length.above(200);
    for (const cut of [1, 2, 10, 100, hashing.length]) {
      const taken = new Set(hashing.slice(0, cut));
      expect(forge.satisfies(honest.map((value, wire) => (taken.has(wire) ? other[wire] : value)))).to.equal(false);
    }
  });

  it("refuses another value of any public signal, its negative and zero included", () => {
    for (const [name, wire] of Object.entries(WIRES))
      for (const value of [honest[wire] + 1n, reduce(-honest[wire]), 0n])
        expect(forge.satisfies(honest.with(wire, value)), name).to.equal(false);
  });

  it("leaves no wire free to change by itself", () => {
    expect(forge.freeWireNumbers(honest)).to.deep.equal([]);
  });
});

describe("poseidon", () => {
  it("is circomlib's, and refuses an input outside the field rather than reduce it", async () => {
    expect(poseidon([1, "0x2"])).to.equal(0x115cc0f5e7d690413df64c6b9662e9cf2a3617f2743245519e19607a4417189an);
    await refused(() => poseidon([FIELD_ORDER + 1n, 2]), "input_out_of_field");
    await refused(() => poseidon([]), "wrong_input_count");
  });
});
