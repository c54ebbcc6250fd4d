// Which modules of a deployment are behind this package's, and what must change with them.
import type { Manifest } from "../../sdk/deployment/manifest.ts";
import { isOutdated } from "../../sdk/deployment/revisions.ts";
import { failure } from "../../sdk/errors.ts";
import { type Catalogue, type Deployable, withNeeds } from "../modules/catalogue.ts";
import type { Site } from "./site.ts";

export function outdatedModules(deployment: Manifest, modules: Catalogue): string[] {
  return Object.keys(deployment.contracts).filter((name) => isOutdated({ deployment, modules }, name));
}

/** Whether the module is one of these, or needs one at any remove. */
export function standsOn(catalogue: Catalogue, module: string, names: string[]): boolean {
  return withNeeds(catalogue, [module]).some(({ name }) => names.includes(name));
}

/** Adds each deployed module that needs one which is to be upgraded: it holds that one's address, or reads its accounts. */
export function withDependents(site: Site, modules: Deployable[]): Deployable[] {
  const { manifest, catalogue } = site;
  const names = modules.map(({ name }) => name);
  const upgraded = outdatedModules(manifest, catalogue).filter((name) => names.includes(name));
  const deployed = Object.keys(catalogue).filter((name) => manifest.contracts[name]);
  const all = withNeeds(catalogue, [...names, ...deployed.filter((name) => standsOn(catalogue, name, upgraded))]);
  // A dependent may bring another outdated module that it needs.
  return all.length === modules.length ? all : withDependents(site, all);
}

/** Refuses to put older code over newer, and to add a module on top of one that is outdated and stays so. */
export function checkRevisions({ manifest, catalogue }: Site, modules: Deployable[], isUpgrade: boolean): void {
  const outdated = isUpgrade ? [] : outdatedModules(manifest, catalogue);
  for (const { name, revision = 1 } of modules) {
    // An upgrade that was cut off has put a program on the chain before it is listed.
    const deployed = Math.max(manifest.revisions?.[name] ?? 1, manifest.origin.code[name]?.revision ?? 1);
    if (deployed > revision && manifest.contracts[name])
      throw failure("unsupported_version", `the ${name} module on ${manifest.name} is of a later version than this`);
    if (!manifest.contracts[name] && standsOn(catalogue, name, outdated))
      throw failure("upgrade_needed", `the ${name} module needs one that is of an earlier version; add --upgrade`);
  }
}
