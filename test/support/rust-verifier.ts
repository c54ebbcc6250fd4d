import { expect } from "chai";
import { runInstruction, runOnlyVerify } from "../../scripts/bench/verify-solana.ts";
import { toWords } from "../../sdk/crypto/bytes.ts";
import { FIELD_ORDER } from "../../sdk/crypto/field.ts";
import { proofWords } from "../../sdk/groth16/proof.ts";
import { malleated, spoiledProofs } from "./bad-proofs.ts";

// test/programs/only-verify gives a `Groth16Error` as its number.
const WRONG_INPUT_COUNT = /custom program error: 0x0$/;
const INPUT_OUT_OF_FIELD = /custom program error: 0x1$/;
const INVALID_PROOF = /custom program error: 0x2$/;
const EMPTY_BATCH = /custom program error: 0x3$/;

/** What any build of test/programs/only-verify must do. `load` gives its binary, and a valid proof with its inputs. */
export function behavesAsVerifier(load) {
  let binary, proof, inputs;
  before(async () => {
    ({ binary, proof, inputs } = await load());
  });

  it("accepts a valid proof", () => expect(runOnlyVerify(binary, proof, inputs).error).to.equal(undefined));

  it("refuses any input changed, and names one raised by the field order", () => {
    for (const i of inputs.keys()) {
      expect(runOnlyVerify(binary, proof, inputs.with(i, inputs[i] + 1n)).error).to.match(INVALID_PROOF);
      expect(runOnlyVerify(binary, proof, inputs.with(i, inputs[i] + FIELD_ORDER)).error).to.match(INPUT_OUT_OF_FIELD);
    }
  });

  it("accepts a batch only if it has proofs, each with its own inputs, and all of them hold", () => {
    const list = (items) => Buffer.concat([Uint8Array.of(items.length, 0, 0, 0), toWords(items.flat())]);
    const errorOf = (proofs, lists) => runInstruction(binary, "verify_batch", list(proofs), list(lists)).error;
    const both = [proofWords(proof), malleated(proofWords(proof))];
    expect(errorOf(both, [inputs, inputs])).to.equal(undefined);
    expect(errorOf(both, [inputs, inputs.with(0, inputs[0] + 1n)])).to.match(INVALID_PROOF);
    expect(errorOf(both, [inputs])).to.match(WRONG_INPUT_COUNT);
    expect(errorOf([], [])).to.match(EMPTY_BATCH);
  });

  for (const [what, spoil] of spoiledProofs) {
    it(`refuses a proof with ${what}`, () => {
      const words = spoil(proofWords(proof));
      const spoiled = { a: words.slice(0, 2), b: words.slice(2, 6), c: words.slice(6) };
      expect(runOnlyVerify(binary, spoiled, inputs).error).to.match(INVALID_PROOF);
    });
  }
}
