import { expect } from "chai";
import { solidityPackedKeccak256 } from "ethers";
import { proofField } from "../../../sdk/groth16/fields.ts";
import { readKey } from "../../../sdk/groth16/key.ts";
import { readProof, readPublicInputs } from "../../../sdk/groth16/proof.ts";
import { readStatement } from "../../../sdk/groth16/statement.ts";
import { refused } from "../../support/refusal.ts";
import { evmWords, gnark, hex, words, zkverify } from "../../support/tool-files.ts";
import { points, proof, snarkjsKey, snarkjsProof } from "./sample.ts";

describe("zkVerify's layout", () => {
  // Each is in the field in either byte order.
  const publicInputs = [256n, 1n, 7n];
  const [vk, own, publicSignals] = [zkverify.key(points), zkverify.proof(proof), zkverify.inputs(publicInputs)];

  it("is read from one file, and from three", () => {
    const bundle = { proof: own, publicSignals, vk };
    const formatted = { formattedProof: own, formattedPubs: publicSignals, formattedVk: { Vk: vk } };
    for (const file of [bundle, formatted, { proofType: "groth16", proofData: bundle }]) {
      expect(readKey(file)).to.deep.equal(points);
      expect(readStatement({ proof: file })).to.deep.equal({ proof, publicInputs });
      expect(readPublicInputs(file)).to.deep.equal(publicInputs);
    }
    expect(readKey(vk)).to.deep.equal(points);
    expect(readStatement({ proof: own, publicInputs: publicSignals })).to.deep.equal({ proof, publicInputs });
  });

  it("has little-endian inputs only beside its own proof, or where the format says so", () => {
    const runs = Object.fromEntries(Object.entries(proof).map(([name, it]) => [name, words(it).toString("hex")]));
    for (const fields of [
      { proof: snarkjsProof, publicInputs: publicInputs.map(hex) },
      { proof: snarkjsProof, publicInputs: publicSignals, format: "zkverify" },
      { proof: own, publicInputs: publicInputs.map(String) },
      { proof: own, publicInputs: publicInputs.map(hex), format: "calldata" },
      { proof: { ...runs, inputs: publicInputs.map(hex) } },
    ])
      expect(readStatement(fields)).to.deep.equal({ proof, publicInputs });
  });

  it("is refused by name on another curve, or with a point cut short", async () => {
    await refused(() => readKey({ ...vk, curve: "Bls12_381" }), "unsupported_curve", /BLS12-381/);
    const [g1, g2] = [96, 192].map((size) => `0x${"01".repeat(size)}`);
    await refused(() => readProof({ a: g1, b: g2, c: g1 }), "unsupported_curve", /BLS12-381/);
    const cut = { ...vk, delta_g2: vk.delta_g2.slice(0, -2) };
    await refused(() => readKey(cut), "invalid_key", /^delta_g2: expected a point of 128 bytes/);
  });
});

describe("Semaphore's files", () => {
  const packed = evmWords(proof).map(String);
  const hashed = (value) => BigInt(solidityPackedKeccak256(["uint256"], [value])) >> 8n;
  const message = 2n ** 256n - 1n;
  const publicInputs = [11n, 22n, hashed(message), hashed(44n)];
  const bare = { merkleTreeDepth: 10, points: packed };
  const whole = { ...bare, merkleTreeRoot: "11", nullifier: "22", message: `${message}`, scope: "44" };

  it("give the proof, and the inputs with the message and the scope hashed", () => {
    const older = { merkleTreeRoot: 11, nullifierHash: 22, signal: hex(message), externalNullifier: 44, proof: packed };
    for (const file of [whole, older]) expect(readStatement({ proof: file })).to.deep.equal({ proof, publicInputs });
    for (const file of [whole, bare, packed]) expect(proofField.parse(file)).to.deep.equal(proof);
    expect(readStatement({ proof: bare, publicInputs }).publicInputs).to.deep.equal(publicInputs);
  });

  it("are refused with a field missing or out of range, or with other inputs", async () => {
    const read = (changes, given) => () => readStatement({ proof: { ...whole, ...changes }, publicInputs: given });
    await refused(read({ scope: undefined }), "invalid_request", /lacks "scope"/);
    await refused(read({ scope: "-1" }), "invalid_number", /scope: expected a number from 0/);
    await refused(read({}, publicInputs.with(3, 44n)), "conflicting_inputs", /input 3 is 44/);
  });

  it("are not what eight inputs named points are taken for", () =>
    expect(readPublicInputs({ Points: Array(8).fill(5) })).to.deep.equal(Array(8).fill(5n)));

  it("are refused as several keys, with the way to pick one", async () => {
    for (const [count, least] of [
      [32, 1],
      [17, 16],
    ]) {
      const [vk_delta_2, IC] = [snarkjsKey.vk_delta_2, snarkjsKey.IC].map((it) => Array(count).fill(it));
      const cause = new RegExp(`several keys \\(${count}\\).*vk_delta_2\\[D - ${least}\\]`);
      await refused(() => readKey({ ...snarkjsKey, vk_delta_2, IC }), "invalid_key", cause);
    }
    const byName = { small: snarkjsKey, large: snarkjsKey };
    await refused(() => readKey(byName), "invalid_key", /several keys, under "small", "large"/);
  });
});

describe("a key with a public input that is in no constraint", () => {
  it("is refused, with that input and the cure", async () => {
    const file = gnark.key({ ...points, ic: points.ic.with(2, [0n, 0n]) }, true);
    await refused(() => readKey(file), "forgeable_key", /^public input 1 .*no constraint.*use it in a constraint/);
  });
});
