import { ContractFactory, type Signer } from "ethers";
import type { Artifact } from "../../toolchain/contracts/artifact.ts";

/** Resolves to the contract's address, once it is mined. */
export async function deployContract(signer: Signer, { abi, bytecode }: Artifact, ...args: unknown[]): Promise<string> {
  const contract = await new ContractFactory(abi, bytecode, signer).deploy(...args);
  await contract.waitForDeployment();
  return contract.getAddress();
}
