import solc from "solc";
import type { Artifact } from "../../toolchain/contracts/artifact.ts";

interface Output {
  errors?: { severity: string; formattedMessage: string }[];
  contracts: Record<string, Record<string, { abi: Artifact["abi"]; evm: { bytecode: { object: string } } }>>;
}

/** Compiles one file with no imports, as a user's own project would. */
export function compileSolidity(
  source: string,
  name: string,
  settings: object = {},
): Artifact & { warnings: string[] } {
  const outputSelection = { "*": { "*": ["abi", "evm.bytecode.object"] } };
  const input = {
    language: "Solidity",
    sources: { main: { content: source } },
    settings: { ...settings, outputSelection },
  };
  const { errors = [], contracts }: Output = JSON.parse(solc.compile(JSON.stringify(input)));
  const messages = errors.map(({ formattedMessage }) => formattedMessage);
  const contract = errors.some(({ severity }) => severity === "error") ? undefined : contracts.main?.[name];
  if (!contract) throw new Error(`${name} does not compile:\n${messages.join("\n")}`);
  return { abi: contract.abi, bytecode: `0x${contract.evm.bytecode.object}`, warnings: messages };
}
