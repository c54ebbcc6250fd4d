import { expect } from "chai";
import { COORDINATE_MODULUS, FIELD_ORDER } from "../../../sdk/crypto/field.ts";
import { readProof, readPublicInputs } from "../../../sdk/groth16/proof.ts";
import { readStatement } from "../../../sdk/groth16/statement.ts";
import { refused } from "../../support/refusal.ts";
import { arkworks, evmWords, gnark, hex, u32, u64le, words, zokrates } from "../../support/tool-files.ts";
import { inputs, proof, snarkjsProof } from "./sample.ts";

describe("public inputs of another tool", () => {
  const [x, y, z] = inputs;
  const files = {
    "gnark's public witness": gnark.witness(inputs),
    "gnark's whole witness": gnark.witness(inputs, [7n]),
    "gnark's oldest witness": Buffer.concat([u32(3), words(inputs)]),
    "nested names, in the file's order": `{"Z":${x},"Secret":null,"Inputs":{"B":["${y}"],"A":${z}}}`,
    "an arkworks Vec": Buffer.concat([u64le(3), arkworks.inputs(inputs)]),
    "a proof's file": zokrates.proof(proof, inputs),
    "one number a line": `${x}\r\n${hex(y)}\r\n${z}\r\n`,
  };
  for (const [name, file] of Object.entries(files))
    it(`are read from ${name}`, () => expect(readPublicInputs(file)).to.deep.equal(inputs));

  it("are told from one number where their file, in hex, is shorter than a word", async () => {
    const inHex = (file) => `0x${Buffer.from(file).toString("hex")}`;
    expect(readPublicInputs(inHex('{"Y":35,"A":3}'))).to.deep.equal([35n, 3n]);
    expect(readPublicInputs(inHex(gnark.witness([])))).to.deep.equal([]);
    expect(readPublicInputs("0x0123")).to.deep.equal([0x123n]);
    await refused(() => readPublicInputs(inHex("35")), "unknown_format", /0x3335 can be a number or a file's text/);
  });

  it("may be slightly negative, as gnark prints the field's last elements", async () => {
    const list = [49, -17];
    const shapes = [{ A: 49, B: [-17] }, list, "[49,-17]", ["49", "-17"], "49\n-17", { publicInputs: ["49", "-17"] }];
    for (const file of [...shapes, { proof: gnark.jsonProof(proof), publicWitness: list }])
      expect(readPublicInputs(file)).to.deep.equal([49n, FIELD_ORDER - 17n]);
    for (const file of [{ A: -65_536 }, [-65_536]])
      await refused(() => readPublicInputs(file), "input_out_of_field", /negative/);
    const { a } = readProof({ ...gnark.jsonProof(proof), Ar: { X: 1, Y: -2 } });
    expect(a).to.deep.equal([1n, COORDINATE_MODULUS - 2n]);
  });

  it("are refused where their names would lose the file's order", () =>
    refused(() => readPublicInputs('{"2":5,"1":6}'), "invalid_request", /named "1"; give the inputs as a list/));

  it("need a format, or a proof of a binary tool, where bare bytes could be in either order", async () => {
    const small = [2n, 3n, 4n];
    for (const publicInputs of [
      arkworks.inputs(small),
      small.map((it) => arkworks.inputs([it + 8n]).toString("hex")),
    ]) {
      await refused(
        () => readStatement({ proof: snarkjsProof, publicInputs }),
        "ambiguous_format",
        /^publicInputs: .*arkworks \(little-endian\) or as calldata \(big-endian\).*--format/,
      );
    }
    const read = (fields) => readStatement(fields).publicInputs;
    expect(read({ proof: snarkjsProof, publicInputs: arkworks.inputs(small), format: "arkworks" })).to.deep.equal(
      small,
    );
    expect(read({ proof: snarkjsProof, publicInputs: words(small), format: "calldata" })).to.deep.equal(small);
    expect(read({ proof: arkworks.proof(proof, true), publicInputs: arkworks.inputs(small) })).to.deep.equal(small);
    expect(read({ proof: gnark.proof(proof, false), publicInputs: words(small) })).to.deep.equal(small);
  });

  it("are never reduced, whatever carries them", async () => {
    const large = inputs.with(1, FIELD_ORDER);
    const cases = [
      { proof: snarkjsProof, publicInputs: gnark.witness(large) },
      { proof: snarkjsProof, publicInputs: { A: x, B: FIELD_ORDER } },
      { proof: arkworks.proof(proof, true), publicInputs: arkworks.inputs(large) },
      { proof: zokrates.proof(proof, large) },
      { proof: words([...evmWords(proof), ...large]) },
    ];
    for (const fields of cases)
      await refused(() => readStatement(fields), "input_out_of_field", /input 1: .*field order/);
  });

  it("must agree with those in the proof's file, and be there if it has none", async () => {
    const file = zokrates.proof(proof, inputs);
    expect(readStatement({ proof: file, publicInputs: inputs }).publicInputs).to.deep.equal(inputs);
    await refused(
      () => readStatement({ proof: file, publicInputs: inputs.with(2, 9n) }),
      "conflicting_inputs",
      /input 2 is 9/,
    );
    await refused(
      () => readStatement({ proof: file, publicInputs: [x] }),
      "conflicting_inputs",
      /there are 1, and it has 3/,
    );
    await refused(() => readStatement({ proof: snarkjsProof }), "invalid_request", /^publicInputs: is required/);
  });
});
