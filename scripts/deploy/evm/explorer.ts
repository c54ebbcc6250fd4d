import { join } from "node:path";
import { readJsonFile, writeJsonFile } from "../../../host/files.ts";
import { packagePath } from "../../../host/paths.ts";
import type { Artifact } from "../../../toolchain/contracts/artifact.ts";

interface BuildInfo {
  solcLongVersion: string;
  input: object;
}

/** Writes what a block explorer compiles, solc's standard JSON input. Nothing, for bytecode that was not built here. */
export function writeSourceInput(
  folder: string,
  network: string,
  name: string,
  { buildInfoId, inputSourceName, contractName }: Artifact,
): { contract: string; compiler: string; input: string } | undefined {
  if (!buildInfoId) return undefined;
  const build = readJsonFile(packagePath("artifacts/build-info", `${buildInfoId}.json`), (json) => json as BuildInfo);
  const input = `sources/${network}/${name}.json`;
  writeJsonFile(join(folder, input), build.input);
  return { contract: `${inputSourceName}:${contractName}`, compiler: `v${build.solcLongVersion}`, input };
}
