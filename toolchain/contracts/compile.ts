// Compiles the contracts of a user's app with the `solc` package, into artifacts of Hardhat's shape.
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { basename } from "node:path";
import { readJsonFile, writeJsonFile } from "../../host/files.ts";
import { failure } from "../../sdk/errors.ts";
import { isRecord } from "../../sdk/parsing/json.ts";
import type { Sources } from "./sources.ts";

/** Not `viaIR`: the assembly of `poseidon-solidity` counts on the old code generator's memory layout. */
const SETTINGS = { evmVersion: "cancun", optimizer: { enabled: true, runs: 200 } };
/** EIP-170. */
const MAX_CODE_BYTES = 24_576;

interface Compiled {
  abi: unknown[];
  evm: { bytecode: { object: string; linkReferences: object }; deployedBytecode: { object: string } };
}

interface Output {
  errors?: { severity: string; message: string; formattedMessage: string }[];
  contracts?: Record<string, Record<string, Compiled>>;
}

const hashOf = (sources: Sources): string =>
  createHash("sha256")
    .update(JSON.stringify([SETTINGS, sources]))
    .digest("hex");

const recordedHash = (path: string): unknown => readJsonFile(path, (json) => isRecord(json) && json.sourcesHash);

/** Whether it is ours to write: one that is there from Hardhat, Foundry or a package is not. */
export function isOwnArtifact(path: string): boolean {
  return !existsSync(path) || typeof recordedHash(path) === "string";
}

/** Whether each of these artifacts was compiled from the sources as they are now. */
export function areContractsFresh(sources: Sources, artifacts: string[]): boolean {
  return artifacts.every((path) => existsSync(path) && recordedHash(path) === hashOf(sources));
}

/** Writes every artifact or none: `out/Ballot.json` gets the contract named `Ballot`. */
export async function compileContracts(
  sources: Sources,
  artifacts: string[],
  onDiagnostic?: (text: string) => void,
): Promise<void> {
  const { default: solc } = await import("solc");
  const wanted = ["abi", "evm.bytecode.object", "evm.bytecode.linkReferences", "evm.deployedBytecode.object"];
  const names = artifacts.map((path) => basename(path, ".json"));
  const outputSelection = { "*": Object.fromEntries(names.map((name) => [name, wanted])) };
  const input = { language: "Solidity", sources, settings: { ...SETTINGS, outputSelection } };
  const { errors = [], contracts = {} }: Output = JSON.parse(solc.compile(JSON.stringify(input)));
  for (const { formattedMessage } of errors) onDiagnostic?.(formattedMessage.trim());
  const first = errors.find(({ severity }) => severity === "error");
  if (first) {
    const [, place] = /--> (.+:\d+):\d+:/.exec(first.formattedMessage) ?? [];
    throw failure("invalid_contract", place ? `${place}: ${first.message}` : first.message);
  }

  const made = { compiler: { version: solc.version(), settings: SETTINGS }, sourcesHash: hashOf(sources) };
  const outputs = artifacts.map((path) => ({ path, artifact: { ...artifactFor(path, contracts), ...made } }));
  for (const { path, artifact } of outputs) writeJsonFile(path, artifact);
}

function artifactFor(path: string, contracts: NonNullable<Output["contracts"]>): object {
  const contractName = basename(path, ".json");
  const files = Object.keys(contracts).filter((file) => Object.hasOwn(contracts[file] ?? {}, contractName));
  const [sourceName = ""] = files;
  const compiled = contracts[sourceName]?.[contractName];
  if (!compiled || files.length > 1) {
    const cause = compiled ? `${files.join(" and ")} each have one` : "the sources have none";
    throw failure("invalid_config", `${path}: is for the contract named ${contractName}, but ${cause}`);
  }
  const { bytecode, deployedBytecode } = compiled.evm;
  const size = deployedBytecode.object.length / 2;
  if (size > MAX_CODE_BYTES)
    throw failure("too_large", `${contractName} has ${size} bytes of code, and a chain takes ${MAX_CODE_BYTES}`);
  const { linkReferences, object } = bytecode;
  return { formatVersion: 1, contractName, sourceName, abi: compiled.abi, bytecode: `0x${object}`, linkReferences };
}
