// A contract cannot change, so an upgrade deploys new ones beside the old. They enter the manifest together, at the end:
// until then it describes the old deployment whole, and a run that was cut off finds the same modules to replace.
import type { Code } from "../../../sdk/deployment/manifest.ts";
import { adoptKey } from "../keys.ts";
import type { Site, Step } from "../site.ts";

/** Where a run that was cut off left a module's new contract. Other modules may have been upgraded since. */
export function findStaged({ manifest }: Site, module: string): string | undefined {
  return Object.keys(manifest.origin.code).find((name) => name.startsWith(`${module}-upgrade-`));
}

/** A new contract's key in `origin.code` until it is listed. It also names the file of its sources, so none repeats. */
export function stagedName(site: Site, module: string): string {
  return findStaged(site, module) ?? `${module}-upgrade-${(site.manifest.earlier?.length ?? 0) + 1}`;
}

/** Makes a module's staged entry of `origin.code`, if it has one, its own. */
export function unstage(site: Site, module: string): void {
  const [{ code }, staged] = [site.manifest.origin, findStaged(site, module)];
  if (staged === undefined) return;
  code[module] = code[staged] as Code;
  delete code[staged];
}

/**
 * @param listings By module: puts its new contract in the manifest.
 * @param circuits Those whose new keys suit only the new contracts, and so come with them, for this `cost`.
 */
export function replacementStep(site: Site, listings: Map<string, () => void>, circuits: string[], cost: bigint): Step {
  const { manifest } = site;
  const [{ origin }, modules] = [manifest, [...listings.keys()]];
  const replaced = modules.filter((name) => manifest.contracts[name]);
  const ofReplaced = <T>(read: (name: string) => T): Record<string, T> =>
    Object.fromEntries(replaced.map((name) => [name, read(name)]));
  const withKeys = circuits.map((name) => ` with the key of the ${name} circuit,`).join("");
  return {
    summary: `List the new contracts,${withKeys} and keep the addresses of the old: ${replaced.join(", ")}`,
    cost,
    async run() {
      for (const name of circuits) await adoptKey(site, name);
      const contracts = ofReplaced((name) => manifest.contracts[name] as string);
      const revisions = ofReplaced((name) => manifest.revisions?.[name] ?? 1);
      origin.earlier = [ofReplaced((name) => origin.code[name] as Code), ...(origin.earlier ?? [])];
      for (const list of listings.values()) list();
      const replacedAfter = Math.min(...modules.map((name) => origin.code[name]?.createdAfter ?? -1));
      manifest.earlier = [{ contracts, revisions, replacedAfter }, ...(manifest.earlier ?? [])];
      site.save();
    },
  };
}
