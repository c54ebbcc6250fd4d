import { expect } from "chai";
import { groth16 } from "snarkjs";
import { measureEvmBatch } from "../../../scripts/bench/verify-batch.ts";
import { measureEvmVerify } from "../../../scripts/bench/verify-evm.ts";
import { FIELD_ORDER } from "../../../sdk/crypto/field.ts";
import { readKey } from "../../../sdk/groth16/key.ts";
import { proofWords, readProof } from "../../../sdk/groth16/proof.ts";
import { loadCircuit } from "../../../toolchain/keys/load.ts";
import { MAX_GENERATED_INPUTS } from "../../../toolchain/verifiers/generate.ts";
import { spoiledProofs } from "../../support/bad-proofs.ts";
import { behavesAsBatchVerifier, claimsOf } from "../../support/batches.ts";
import { evm } from "../../support/chains.ts";
import { deployGenerated } from "../../support/generated.ts";
import { trapdoorKey } from "../../support/trapdoor.ts";

const OPTIMISED = { optimizer: { enabled: true, runs: 200 } };

describe("the generated Solidity verifier", () => {
  const circuit = trapdoorKey(3);
  const { key, inputs, prove } = circuit;
  const words = proofWords(readProof(prove()));
  let signer, verifier;
  before(evm.open);
  before(async () => {
    signer = evm.signer(await evm.actor());
    verifier = await deployGenerated(signer, readKey(key), OPTIMISED);
  });

  it("compiles without a warning, and takes the calldata that snarkjs prints", async () => {
    expect(verifier.artifact.warnings).to.deep.equal([]);
    expect(verifier.contract.verifyProof.fragment.format()).to.equal(
      "verifyProof(uint256[2],uint256[2][2],uint256[2],uint256[3])",
    );
    const calldata = JSON.parse(`[${await groth16.exportSolidityCallData(prove(), inputs.map(String))}]`);
    expect(await verifier.contract.verifyProof(...calldata)).to.equal(true);
  });

  it("gives false for any input changed, or raised by the field order", async () => {
    for (const i of inputs.keys()) {
      for (const by of [1n, FIELD_ORDER])
        expect(await verifier.verify(words, inputs.with(i, inputs[i] + by))).to.equal(false);
    }
  });

  for (const [what, spoil] of spoiledProofs) {
    it(`gives false for a proof with ${what}`, async () =>
      expect(await verifier.verify(spoil(words), inputs)).to.equal(false));
  }

  describe("verifyBatch", () => {
    behavesAsBatchVerifier(circuit, (claims) => verifier.verifyBatch(claims));

    it("gives false for no proofs, a list of inputs too few, or an input raised by the field order", async () => {
      const claims = claimsOf(circuit, 2);
      const raised = { ...claims[1], inputs: claims[1].inputs.with(2, claims[1].inputs[2] + FIELD_ORDER) };
      expect(await verifier.verifyBatch([])).to.equal(false);
      expect(await verifier.verifyBatch(claims.with(1, raised))).to.equal(false);
      expect(await verifier.contract.verifyBatch([words], [inputs, inputs])).to.equal(false);
    });

    it("costs at most 65,000 gas a proof, in a batch of 16", async () => {
      const one = trapdoorKey(1);
      const claims = claimsOf(one, 16).map((it) => ({ proof: it.proof, publicInputs: it.inputs }));
      expect((await measureEvmBatch(signer, readKey(one.key), claims)).value).to.be.within(34_000, 65_000);
    });
  });

  for (const [count, how, settings] of [
    [0, "with the optimiser", OPTIMISED],
    [2, "through the IR pipeline", { ...OPTIMISED, viaIR: true }],
    [2, "for a chain without PUSH0", { evmVersion: "london" }],
    [MAX_GENERATED_INPUTS, "without the optimiser", {}],
  ]) {
    it(`verifies ${count} inputs when compiled ${how}`, async () => {
      const other = trapdoorKey(count);
      const { verify, verifyBatch } = await deployGenerated(signer, readKey(other.key), settings);
      expect(await verify(proofWords(readProof(other.prove())), other.inputs)).to.equal(true);
      expect(await verify(words, other.inputs)).to.equal(false);
      const claims = claimsOf(other, 2);
      expect(await verifyBatch(claims)).to.equal(true);
      expect(await verifyBatch(claims.with(1, { ...claims[1], words }))).to.equal(false);
    });
  }

  it("costs no more gas than snarkjs' for the same key and proof, with or without the optimiser", async () => {
    const threshold = await loadCircuit("circuits/threshold.circom");
    for (const settings of [OPTIMISED, {}]) {
      const { value, baseline } = await measureEvmVerify(
        signer,
        threshold,
        { value: 2, salt: 3, threshold: 1, account: 4 },
        settings,
      );
      expect(value).to.be.within(181_000, baseline);
    }
  });
});
