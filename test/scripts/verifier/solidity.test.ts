import { expect } from "chai";
import { groth16 } from "snarkjs";
import { measureEvmVerify } from "../../../scripts/bench/verify-evm.ts";
import { loadCircuit } from "../../../scripts/circuits/load.ts";
import { MAX_GENERATED_INPUTS } from "../../../scripts/verifier/write.ts";
import { FIELD_ORDER } from "../../../sdk/field.ts";
import { readKey } from "../../../sdk/groth16/key.ts";
import { proofWords, readProof } from "../../../sdk/groth16/proof.ts";
import { spoiledProofs } from "../../support/bad-proofs.ts";
import { evm } from "../../support/chains.ts";
import { deployGenerated } from "../../support/generated.ts";
import { trapdoorKey } from "../../support/trapdoor.ts";

const OPTIMISED = { optimizer: { enabled: true, runs: 200 } };

describe("the generated Solidity verifier", () => {
  const { key, inputs, prove } = trapdoorKey(3);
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

  for (const [count, how, settings] of [
    [0, "with the optimiser", OPTIMISED],
    [2, "through the IR pipeline", { ...OPTIMISED, viaIR: true }],
    [2, "for a chain without PUSH0", { evmVersion: "london" }],
    [MAX_GENERATED_INPUTS, "without the optimiser", {}],
  ]) {
    it(`verifies ${count} inputs when compiled ${how}`, async () => {
      const circuit = trapdoorKey(count);
      const { verify } = await deployGenerated(signer, readKey(circuit.key), settings);
      expect(await verify(proofWords(readProof(circuit.prove())), circuit.inputs)).to.equal(true);
      expect(await verify(words, circuit.inputs)).to.equal(false);
    });
  }

  it("costs no more gas than snarkjs' for the same key and proof, with or without the optimiser", async () => {
    const circuit = await loadCircuit("circuits/threshold.circom");
    for (const settings of [OPTIMISED, {}]) {
      const { value, baseline } = await measureEvmVerify(
        signer,
        circuit,
        { value: 2, salt: 3, threshold: 1, account: 4 },
        settings,
      );
      expect(value).to.be.within(181_000, baseline);
    }
  });
});
