import { expect } from "chai";
import { groth16 } from "snarkjs";
import { FIELD_ORDER } from "../../sdk/crypto/field.ts";
import { checkKey, decodeRegisteredKey, encodeKey, keyIdOf, readKey } from "../../sdk/groth16/key.ts";
import { proofWords, readProof, readPublicInputs } from "../../sdk/groth16/proof.ts";
import { verifyProof } from "../../sdk/groth16/verify.ts";
import { releaseProver } from "../../sdk/proving/prove.ts";
import { badKeys } from "../support/bad-keys.ts";
import { malleated, spoiledProofs } from "../support/bad-proofs.ts";
import { refused } from "../support/refusal.ts";
import { trapdoorKey } from "../support/trapdoor.ts";

describe("Groth16 keys and proofs", () => {
  const { key, points, inputs, prove } = trapdoorKey(2);
  const words = proofWords(readProof(prove()));
  const check = (them, values = inputs) =>
    verifyProof(readKey(key), { a: them.slice(0, 2), b: them.slice(2, 6), c: them.slice(6) }, values);
  after(releaseProver);

  it("spells points as snarkjs does", async () => {
    expect(await groth16.verify(key, inputs.map(String), prove())).to.equal(true);
    expect(decodeRegisteredKey(encodeKey(readKey(key)))).to.deep.equal(points);
  });

  it("gives a key one id, however its numbers and its curve are spelt", () => {
    const hex = JSON.parse(
      JSON.stringify(key).replace(/"(\d+)"/g, (_, digits) => `"0x${BigInt(digits).toString(16)}"`),
    );
    expect(keyIdOf(readKey({ ...hex, curve: "BN254" }))).to.equal(keyIdOf(points));
  });

  it("accepts a valid proof and its malleated twin, and not with the inputs swapped", () => {
    expect([check(words), check(malleated(words))]).to.deep.equal([{ valid: true }, { valid: true }]);
    expect(check(words, inputs.toReversed()).reason).to.match(/does not hold/);
  });

  for (const [what, spoil] of spoiledProofs) {
    it(`finds a proof with ${what} invalid`, () => expect(check(spoil(words)).valid).to.equal(false));
  }

  for (const [what, bad, code] of badKeys) {
    it(`refuses a key with ${what}`, () => refused(() => checkKey(bad), code));
  }

  it("says how to mend a key with gamma = delta", () =>
    refused(() => readKey({ ...key, vk_delta_2: key.vk_gamma_2 }), "forgeable_key", /gamma = delta.*zkey contribute/));

  it("refuses other curves and proof systems by name", async () => {
    await refused(() => readKey({ ...key, curve: "bls12381" }), "unsupported_curve", /BLS12-381/);
    await refused(() => readKey({ protocol: "plonk", curve: "bn128" }), "unsupported_protocol", /plonk/);
    await refused(() => readProof({ protocol: "fflonk" }), "unsupported_protocol", /fflonk/);
  });

  it("names the part of a key or proof that is malformed", async () => {
    await refused(() => readKey(prove()), "invalid_key", /this is a proof/);
    await refused(() => readProof(key), "malformed_proof", /this is a verification key/);
    await refused(() => readKey({ ...key, nPublic: 3 }), "invalid_key", /nPublic is 3/);
    await refused(() => readKey({ ...key, vk_beta_2: key.vk_alpha_1 }), "invalid_key", /^vk_beta_2: /);
    await refused(() => readProof({ ...prove(), pi_c: ["1", "2", "5"] }), "malformed_proof", /^pi_c: .*affine/);
    await refused(() => readProof({ ...prove(), pi_a: ["1", "two", "1"] }), "invalid_number", /^pi_a: .*"two"/);
  });

  it("refuses inputs that are miscounted, outside the field, rounded or not numbers", async () => {
    await refused(() => check(words, [1n]), "wrong_input_count", /takes 2 public inputs, not 1/);
    await refused(() => check(words, [1n, FIELD_ORDER]), "input_out_of_field");
    await refused(() => readPublicInputs(["1", "-65536"]), "input_out_of_field", /^input 1: /);
    await refused(() => readPublicInputs([2 ** 60]), "invalid_number", /lost precision/);
    for (const value of ["", " ", "1.0", "1e3", "0x", null, true, [1]])
      await refused(() => readPublicInputs([value]), "invalid_number");
  });
});
