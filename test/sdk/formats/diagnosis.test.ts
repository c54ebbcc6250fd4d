import { expect } from "chai";
import { COORDINATE_MODULUS } from "../../../sdk/crypto/field.ts";
import { diagnoseProof } from "../../../sdk/groth16/diagnose.ts";
import { recogniseInputs, recogniseProof } from "../../../sdk/groth16/formats/recognise.ts";
import { readKey, writeKey } from "../../../sdk/groth16/key.ts";
import { writeProof } from "../../../sdk/groth16/proof.ts";
import { chooseStatement } from "../../../sdk/groth16/statement.ts";
import { refused } from "../../support/refusal.ts";
import { arkworks, calldata, evmWords, gnark, zokrates } from "../../support/tool-files.ts";
import { g2OutsideSubgroup } from "../../support/trapdoor.ts";
import { inputs, points, proof, snarkjsKey } from "./sample.ts";

describe("why a proof fails", () => {
  const key = readKey(snarkjsKey);
  const check = (file, values = inputs) =>
    diagnoseProof(key, chooseStatement({ proof: recogniseProof(file), publicInputs: recogniseInputs(values) }));
  const swapped = ([x1, x0, y1, y0]) => [x0, x1, y0, y1];
  const negated = (name) => ({ ...proof, [name]: [proof[name][0], COORDINATE_MODULUS - proof[name][1]] });

  it("is nothing, for a valid one", () => expect(check(writeProof(proof))).to.deep.equal({ valid: true }));

  it("may be swapped halves, which no format with a fixed order repairs", async () => {
    const bad = { ...proof, b: swapped(proof.b) };
    const files = [
      writeProof(bad),
      zokrates.proof(bad, inputs),
      gnark.jsonProof(bad),
      gnark.proof(bad, false),
      calldata(bad, inputs),
      evmWords(bad),
    ];
    for (const file of files)
      expect(check(file).reason).to.match(/B \(pi_b\) .*halves of each G2 coordinate are swapped/);
    await refused(() => readKey(writeKey({ ...points, beta: swapped(points.beta) })), "invalid_key", /beta .*swapped/);
  });

  it("may be a negated point", () => {
    expect(check(gnark.proof(negated("a"), false)).reason).to.match(/it would with A negated/);
    expect(check(writeProof(negated("c"))).reason).to.match(/it would with C negated/);
  });

  it("may be the order or the number of the inputs", async () => {
    expect(check(writeProof(proof), inputs.toReversed()).reason).to.match(/in reverse order/);
    await refused(
      () => check(writeProof(proof), [1n, ...inputs]),
      "wrong_input_count",
      /takes 3 .*not 4; the constant 1/,
    );
  });

  it("may be a point off the curve or outside its subgroup, compressed or not", () => {
    expect(check(writeProof({ ...proof, c: [1n, 3n] })).reason).to.equal("the proof's C (pi_c) is not on the curve");
    // No point has x = 4.
    for (const tool of [gnark, arkworks])
      expect(check(tool.proof({ ...proof, a: [4n, 1n] }, true)).reason).to.match(/A \(pi_a\) is not on the curve/);
    expect(check(arkworks.proof({ ...proof, b: g2OutsideSubgroup() }, false)).reason).to.match(
      /B \(pi_b\) is outside .*subgroup/,
    );
  });

  it("may be inputs other than its file's; and a file whose own inputs are wrong is refused", async () => {
    expect(check(zokrates.proof(proof, inputs), inputs.with(0, 1n)).reason).to.match(
      /does not hold.*differ.*input 0 is 1/,
    );
    await refused(() => check(zokrates.proof(proof, inputs.with(0, 1n))), "conflicting_inputs", /input 0 .*it has 1$/);
  });

  it("is not guessed at otherwise", () =>
    expect(check(writeProof(proof), inputs.with(1, 1n))).to.deep.equal({
      valid: false,
      reason: "the proof does not hold for this key and these public inputs",
    }));
});
