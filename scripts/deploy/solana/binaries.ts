// What a module's program is under a deployment's ids, and whether a deployed one is that.
import { readBytes } from "../../../host/circuit-folder.ts";
import { packagePath } from "../../../host/paths.ts";
import { sha256 } from "../../../host/sha256.ts";
import type { Code } from "../../../sdk/deployment/manifest.ts";
import { type Ids, type OwnProgram, shippedWithIds } from "../../../toolchain/programs/own-ids.ts";
import type { Catalogue, Deployable } from "../../modules/catalogue.ts";
import type { ModuleProgram } from "../../modules/module.ts";

export function programFor(catalogue: Catalogue, module: string, ids: Ids): OwnProgram {
  const { path } = (catalogue[module] as Deployable).program as ModuleProgram;
  // As on a local chain.
  const hasDeclaredIds = Object.entries(ids).every(([name, id]) => id === catalogue[name]?.idl?.address);
  return hasDeclaredIds ? { binary: readBytes(packagePath(path)), compilers: {} } : shippedWithIds(path, ids);
}

/**
 * Whether a manifest's program is what this version's sources build under that manifest's ids. The manifest's own hash
 * shows only that the chain has what its deployer says.
 */
export function tieToSources(
  catalogue: Catalogue,
  module: string,
  code: Record<string, Code>,
): { isThisBuild: boolean; difference?: string } {
  const declared = Object.values(catalogue).flatMap(({ name, idl }) => (idl ? [[name, idl.address] as const] : []));
  const ids = Object.fromEntries(declared.map(([name, id]) => [name, code[name]?.address ?? id]));
  const { binary, shipped } = programFor(catalogue, module, ids);
  const isThisBuild = sha256(binary) === code[module]?.hash;
  if (isThisBuild || !shipped || shipped !== code[module]?.shipped) return { isThisBuild };
  return { isThisBuild, difference: "is listed as this version's program, and is not that under the manifest's ids" };
}
