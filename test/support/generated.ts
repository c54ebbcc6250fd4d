import { Contract } from "ethers";
import { compileSolidity } from "../../scripts/bench/compile-solidity.ts";
import { deployContract } from "../../scripts/bench/deploy-contract.ts";
import { solidityVerifier } from "../../toolchain/verifiers/solidity.ts";

/** Compiles and deploys a key's Solidity verifier. `verify` takes a proof's eight words. */
export async function deployGenerated(signer, key, settings) {
  const artifact = compileSolidity(solidityVerifier(key), "Groth16Verifier", settings);
  const contract = new Contract(await deployContract(signer, artifact), artifact.abi, signer);
  const verify = (words, inputs) =>
    contract.verifyProof(
      words.slice(0, 2),
      [words.slice(2, 4), words.slice(4, 6)],
      words.slice(6),
      ...(inputs.length > 0 ? [inputs] : []),
    );
  const verifyBatch = (claims) =>
    contract.verifyBatch(
      claims.map(({ words }) => words),
      ...(key.ic.length > 1 ? [claims.map(({ inputs }) => inputs)] : []),
    );
  return { artifact, contract, verify, verifyBatch };
}
