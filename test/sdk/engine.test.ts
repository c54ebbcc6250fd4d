// The WebAssembly's verifier and hash, against libraries that share no code with it.
import { readFileSync } from "node:fs";
import { bn254 } from "@noble/curves/bn254.js";
import { expect } from "chai";
import { build } from "esbuild";
import { poseidon2 } from "poseidon-lite/poseidon2";
import { poseidon3 } from "poseidon-lite/poseidon3";
import { packagePath } from "../../host/paths.ts";
import { COORDINATE_MODULUS, FIELD_ORDER } from "../../sdk/crypto/field.ts";
import { treeHash } from "../../sdk/crypto/tree-hash.ts";
import binary from "../../sdk/engine/binary.json" with { type: "json" };
import { diagnoseProof } from "../../sdk/groth16/diagnose.ts";
import { checkKey, readKey } from "../../sdk/groth16/key.ts";
import { curveG2 } from "../../sdk/groth16/points.ts";
import { readProof } from "../../sdk/groth16/proof.ts";
import { equationHolds, verifyProof } from "../../sdk/groth16/verify.ts";
import { sourceHash } from "../../toolchain/prover/wasm.ts";
import { refused } from "../support/refusal.ts";
import { curveG1, g2OutsideSubgroup, trapdoorKey } from "../support/trapdoor.ts";
import { seeded } from "./proving/seeded-circuits.ts";

function nobleAccepts(key, { a, b, c }, inputs) {
  const statement = inputs.reduce(
    (sum, it, i) => sum.add(curveG1(key.ic[i + 1]).multiplyUnsafe(it)),
    curveG1(key.ic[0]),
  );
  const pairs = [
    { g1: curveG1(a).negate(), g2: curveG2(b) },
    { g1: curveG1(key.alpha), g2: curveG2(key.beta) },
    { g1: statement, g2: curveG2(key.gamma) },
    { g1: curveG1(c), g2: curveG2(key.delta) },
  ];
  const { Fp12 } = bn254.fields;
  return Fp12.eql(bn254.pairingBatch(pairs.filter(({ g1, g2 }) => !g1.is0() && !g2.is0())), Fp12.ONE);
}

describe("the engine", () => {
  const draw = seeded("engine");

  it("was built from the source that is here", () => expect(binary.source).to.equal(sourceHash()));

  it("gives noble's verdict on valid proofs, altered ones, and points at infinity", () => {
    const [circuit, verdicts] = [trapdoorKey(3), []];
    const key = readKey(circuit.key);
    for (const inputs of [
      [0n, 0n, 0n],
      [1n, FIELD_ORDER - 1n, draw(FIELD_ORDER)],
    ]) {
      const proof = readProof(circuit.prove(inputs));
      const changes = [{}, { a: proof.c }, { b: key.delta }, { a: [0n, 0n] }, { b: [0n, 0n, 0n, 0n] }, { c: [0n, 0n] }];
      const cases = [...changes.map((it) => [{ ...proof, ...it }, inputs]), [proof, inputs.with(0, 2n)]];
      for (const given of cases) {
        verdicts.push(verifyProof(key, ...given).valid);
        expect(verdicts.at(-1)).to.equal(nobleAccepts(key, ...given));
      }
    }
    expect(verdicts.filter(Boolean)).to.have.length(2);
  });

  it("refuses a B outside its subgroup, also where A at infinity takes it out of the equation", () => {
    const circuit = trapdoorKey(0, "subgroup", { a: 0n });
    const [key, proof] = [readKey(circuit.key), readProof(circuit.prove())];
    const outside = { ...proof, b: g2OutsideSubgroup() };
    expect([proof, outside].map((it) => equationHolds(key, it, []))).to.deep.equal([true, false]);
    expect(verifyProof(key, outside, []).reason).to.match(/B .* outside the curve's prime-order subgroup/);
  });

  it("takes no point of the wrong length or sign from a caller who builds a proof or a key by hand", async () => {
    const key = readKey(trapdoorKey(1).key);
    const [zeros, q] = [(count) => Array(count).fill(0n), COORDINATE_MODULUS];
    const empty = { a: zeros(2), b: zeros(4), c: zeros(2) };
    for (const [change, reason] of [
      [{ b: zeros(40) }, /B .* has 40 numbers, not 4$/],
      [{ c: zeros(40) }, /C .* has 40 numbers, not 2$/],
      [{ a: zeros(4), b: zeros(2) }, /A .* has 4 numbers, not 2$/],
      [{ a: [] }, /A .* has 0 numbers, not 2$/],
      [{ a: [1n, 2n - q] }, /A .* has a coordinate outside/],
    ]) {
      const proof = { ...empty, ...change };
      for (const verdict of [verifyProof(key, proof, [5n]), diagnoseProof(key, { proof, publicInputs: [5n] })])
        expect(verdict).to.include({ valid: false }).and.to.have.property("reason").that.matches(reason);
    }
    await refused(() => equationHolds(key, { ...empty, b: zeros(40) }, [5n]), "invalid_circuit", /too many numbers/);
    await refused(() => checkKey({ ...key, alpha: key.beta }), "invalid_key", /alpha has 4 numbers, not 2/);
  });

  it("hashes as poseidon-lite does, at the field's edges and beyond them", () => {
    const values = [0n, 1n, FIELD_ORDER - 1n, FIELD_ORDER, 2n ** 256n - 1n, draw(FIELD_ORDER), draw(FIELD_ORDER)];
    for (const [a, b] of values.flatMap((a) => values.map((b) => [a, b]))) {
      expect(treeHash([a, b])).to.equal(poseidon2([a, b]));
      expect(treeHash([b, a, b])).to.equal(poseidon3([b, a, b]));
    }
  });

  it("is the console's only prover: nothing under the GPL is in its bundle", async () => {
    const entryPoints = ["web/main.tsx", "web/proving/worker.ts", "sdk/index.ts"];
    const options = { absWorkingDir: packagePath(), entryPoints, outdir: "none", format: "esm", logLevel: "error" };
    const { metafile } = await build({ ...options, bundle: true, write: false, metafile: true });
    const folders = new Set(
      Object.keys(metafile.inputs).map((it) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(it)?.[0]),
    );
    const { packages } = JSON.parse(readFileSync(packagePath("package-lock.json"), "utf8"));
    expect([...folders]).to.include("node_modules/ethers");
    expect([...folders].filter((folder) => /^A?GPL/.test(packages[folder]?.license))).to.deep.equal([]);
    expect(packages["node_modules/snarkjs"].license).to.match(/^GPL/);
  });
});
