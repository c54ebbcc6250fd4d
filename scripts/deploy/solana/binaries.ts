// What a module's program is under a deployment's ids, and whether a deployed one is that.
import { readBytes } from "../../../host/circuit-folder.ts";
import { packagePath } from "../../../host/paths.ts";
import { sha256 } from "../../../host/sha256.ts";
import type { Code } from "../../../sdk/deployment/manifest.ts";
import { type Ids, type OwnProgram, shippedWithIds } from "../../../toolchain/programs/own-ids.ts";
import { type Catalogue, type Deployable, withNeeds } from "../../modules/catalogue.ts";
import type { ModuleProgram } from "../../modules/module.ts";

export function programFor(catalogue: Catalogue, module: string, ids: Ids): OwnProgram {
  const { path } = (catalogue[module] as Deployable).program as ModuleProgram;
  // As on a local chain.
  const hasDeclaredIds = Object.entries(ids).every(
    ([name, id]) => !catalogue[name]?.program || id === catalogue[name].idl?.address,
  );
  return hasDeclaredIds ? { binary: readBytes(packagePath(path)), compilers: {} } : shippedWithIds(path, ids);
}

/**
 * Whether a manifest's program, and each that it trusts, is what this version's sources build under that manifest's
 * ids. The manifest's own hash shows only that the chain has what its deployer says.
 */
export function tieToSources(
  catalogue: Catalogue,
  module: string,
  code: Record<string, Code>,
): { isThisBuild: boolean; difference?: string } {
  const trusted = withNeeds(catalogue, [module]).map(({ name }) => name);
  const missing = trusted.find((name) => !code[name]);
  if (missing) return { isThisBuild: false, difference: `needs the ${missing} program, which is not listed` };

  const ids = Object.fromEntries(trusted.map((name) => [name, (code[name] as Code).address]));
  const unlike = trusted
    .map((name) => ({ name, ...programFor(catalogue, name, ids) }))
    .filter(({ name, binary }) => sha256(binary) !== code[name]?.hash);
  const isFalseClaim = unlike.some(
    ({ name, shipped }) => name === module && shipped && shipped === code[name]?.shipped,
  );
  if (!isFalseClaim) return { isThisBuild: unlike.length === 0 };
  const difference = "is listed as this version's program, and is not that under the manifest's ids";
  return { isThisBuild: false, difference };
}
