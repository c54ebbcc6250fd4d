import { readFileSync } from "node:fs";
import { Contract, type Signer } from "ethers";
import { zKey } from "snarkjs";
import { keyInZkey } from "../../sdk/groth16/formats/zkey.ts";
import { checkKey } from "../../sdk/groth16/key.ts";
import { readProof } from "../../sdk/groth16/proof.ts";
import type { CircuitFiles } from "../../sdk/proving/manifest.ts";
import { prove } from "../../sdk/proving/prove.ts";
import { solidityVerifier } from "../../toolchain/verifiers/solidity.ts";
import { compileSolidity } from "./compile-solidity.ts";
import { deployContract } from "./deploy-contract.ts";
import type { Figure } from "./figure.ts";

export const OPTIMISED: object = { optimizer: { enabled: true, runs: 200 } };

/** Fixed: an estimate would find the cheaper run, in which the pairing lacks gas and the answer is false. */
export const GAS_LIMIT = 5_000_000;

export async function measureEvmVerify(
  signer: Signer,
  circuit: CircuitFiles,
  input: unknown,
  settings: object = OPTIMISED,
): Promise<Figure> {
  const { proof, publicInputs } = await prove(circuit, input);
  const { a, b, c } = readProof(proof);
  const args = [a, [b.slice(0, 2), b.slice(2)], c, publicInputs, { gasLimit: GAS_LIMIT }];

  const gasOf = async (source: string): Promise<number> => {
    const artifact = compileSolidity(source, "Groth16Verifier", settings);
    const verifyProof = new Contract(await deployContract(signer, artifact), artifact.abi, signer).getFunction(
      "verifyProof",
    );
    if ((await verifyProof.staticCall(...args)) !== true) throw new Error("the verifier refused a valid proof");
    return Number((await (await verifyProof.send(...args)).wait())?.gasUsed);
  };
  const template = readFileSync(new URL("templates/verifier_groth16.sol.ejs", import.meta.resolve("snarkjs")), "utf8");
  return {
    value: await gasOf(solidityVerifier(checkKey(keyInZkey(circuit.zkey)))),
    unit: "gas",
    baseline: await gasOf(await zKey.exportSolidityVerifier(circuit.zkey, { groth16: template })),
    baselineName: "snarkjs' verifier",
    method:
      "A transaction that calls `verifyProof` on anvil, with one public input. Both verifiers have the same key and " +
      "proof, and are compiled by the same solc with the optimiser at 200 runs. Each zero byte in a proof saves both 12 gas.",
  };
}
