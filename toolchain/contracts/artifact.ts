import type { InterfaceAbi } from "ethers";
import poseidon from "poseidon-solidity";
import { readJsonFile } from "../../host/files.ts";
import { packagePath } from "../../host/paths.ts";

export interface Artifact {
  abi: InterfaceAbi;
  bytecode: string;
  /** From Hardhat, for what it built: which compiler input this is of, and where in it. */
  buildInfoId?: string;
  inputSourceName?: string;
  contractName?: string;
}

/** The compiled contract that is named as its file is: `contracts/verifier/Verifier` is in `Verifier.sol`. */
export function readArtifact(source: string): Artifact {
  const name = source.split("/").at(-1);
  return readJsonFile(packagePath("artifacts", `${source}.sol`, `${name}.json`), (json) => json as Artifact);
}

/** Poseidon for two inputs, as its authors compiled it. Its assembly counts on the old code generator's memory layout. */
export const POSEIDON: Artifact = { abi: [], bytecode: poseidon.PoseidonT3.bytecode };
