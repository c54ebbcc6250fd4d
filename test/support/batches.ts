import { expect } from "chai";
import { keccak, toWords } from "../../sdk/crypto/bytes.ts";
import { FIELD_ORDER, randomSalt } from "../../sdk/crypto/field.ts";
import { keyIdOf } from "../../sdk/groth16/key.ts";
import { proofWords, readProof } from "../../sdk/groth16/proof.ts";
import { spoiledProofs } from "./bad-proofs.ts";
import { curveG1, g1 } from "./trapdoor.ts";

/** A raw CID of 128 characters, the longest that is stored. */
export const LONG_CID = `bafkqasy${"a".repeat(120)}`;

const reduced = (value) => ((value % FIELD_ORDER) + FIELD_ORDER) % FIELD_ORDER;

/** Valid proofs under a `trapdoorKey`. */
export function claimsOf(circuit, size, inputsOf = () => circuit.inputs.map(randomSalt)) {
  return Array.from({ length: size }, (_, i) => {
    const inputs = inputsOf(i);
    const proof = readProof(circuit.prove(inputs, `${i}`));
    return { proof, words: proofWords(proof), inputs };
  });
}

/** Two ways to give a claim an error that is a known multiple of one fixed error. */
const SHIFTS = {
  proofs(claim, by) {
    const { x, y } = curveG1(claim.words.slice(6))
      .add(curveG1(g1(reduced(by))))
      .toAffine();
    return { ...claim, words: [...claim.words.slice(0, 6), x, y] };
  },
  inputs: (claim, by) => ({ ...claim, inputs: claim.inputs.with(0, reduced(claim.inputs[0] + by)) }),
};

/** The weights that the verifiers would draw, if their hash left out the proofs or the inputs. */
function weightsWithout(omitted, circuit, claims) {
  const parts = {
    proofs: claims.flatMap(({ words }) => words),
    inputs: claims.flatMap(({ inputs }) => inputs),
    [omitted]: [],
  };
  const seed = BigInt(keccak(toWords([BigInt(keyIdOf(circuit.points)), ...parts.proofs, ...parts.inputs])));
  return claims.map((_, i) => (i === 0 ? 1n : BigInt.asUintN(128, BigInt(keccak(toWords([seed, BigInt(i)]))))));
}

/** What every `verifyBatch` must do. `holds` gives its verdict on a list of `{ words, inputs }`. */
export function behavesAsBatchVerifier(circuit, holds) {
  const claims = claimsOf(circuit, 3);

  it("accepts one valid proof, several, and the same one twice", async () => {
    for (const batch of [claims.slice(0, 1), claims, [claims[0], claims[0]]]) expect(await holds(batch)).to.equal(true);
  });

  it("accepts inputs at both ends of the field, and at the edges of its limbs", async () => {
    const edges = [0n, 1n, FIELD_ORDER - 1n, 2n ** 253n - 1n, 2n ** 224n, 2n ** 128n - 1n];
    const at = (i) => circuit.inputs.map((_, j) => edges[(i + j) % edges.length]);
    for (const inputsOf of [at, () => at(0).fill(0n), () => at(0).fill(FIELD_ORDER - 1n)])
      expect(await holds(claimsOf(circuit, 6, inputsOf))).to.equal(true);
  });

  it("refuses one wrong input, wherever it stands, and inputs that have changed places", async () => {
    for (const i of claims.keys()) {
      const inputs = claims[i].inputs.with(i % circuit.inputs.length, 5n);
      expect(await holds(claims.with(i, { ...claims[i], inputs })), `proof ${i}`).to.equal(false);
    }
    expect(await holds(claims.map((it, i) => ({ ...it, inputs: claims[2 - i].inputs })))).to.equal(false);
  });

  // The first proof is not multiplied, so it takes another path.
  for (const [what, spoil] of spoiledProofs) {
    it(`refuses a first or a second proof with ${what}`, async () => {
      for (const i of [0, 1]) {
        const batch = claims.slice(0, 2).with(i, { ...claims[i], words: spoil(claims[i].words) });
        expect(await holds(batch), `proof ${i}`).to.equal(false);
      }
    });
  }

  for (const [part, shift] of Object.entries(SHIFTS)) {
    it(`refuses two bad ${part} that would cancel under equal weights, or under any known beforehand`, async () => {
      for (const weights of [[1n, 1n, 1n], ...[part, "nothing"].map((it) => weightsWithout(it, circuit, claims))]) {
        for (const i of [0, 1]) {
          const batch = claims.with(i, shift(claims[i], weights[2])).with(2, shift(claims[2], -weights[i]));
          expect(await holds(batch)).to.equal(false);
        }
      }
    });
  }
}
