// A contract cannot change, so an upgrade deploys new ones beside the old. They enter the manifest together, at the end:
// until then it describes the old deployment whole, and a run that was cut off finds the same modules to replace.
import type { Code } from "../../../sdk/deployment/manifest.ts";
import type { Site, Step } from "../site.ts";

/** A new contract's key in `origin.code` until it is listed. It also names the file of its sources, so none repeats. */
export function stagedName({ manifest }: Site, module: string): string {
  return `${module}-upgrade-${(manifest.earlier?.length ?? 0) + 1}`;
}

/** @param listings By module: puts its new contract in the manifest. */
export function replacementStep(site: Site, listings: Map<string, () => void>): Step {
  const { manifest } = site;
  const [{ origin }, modules] = [manifest, [...listings.keys()]];
  const replaced = modules.filter((name) => manifest.contracts[name]);
  const ofReplaced = <T>(read: (name: string) => T): Record<string, T> =>
    Object.fromEntries(replaced.map((name) => [name, read(name)]));
  return {
    summary: `List the new contracts, and keep the addresses of the old: ${replaced.join(", ")}`,
    cost: 0n,
    async run() {
      const contracts = ofReplaced((name) => manifest.contracts[name] as string);
      const revisions = ofReplaced((name) => manifest.revisions?.[name] ?? 1);
      origin.earlier = [ofReplaced((name) => origin.code[name] as Code), ...(origin.earlier ?? [])];
      for (const [name, list] of listings) {
        origin.code[name] = origin.code[stagedName(site, name)] as Code;
        delete origin.code[stagedName(site, name)];
        list();
      }
      const replacedAfter = Math.min(...modules.map((name) => origin.code[name]?.createdAfter ?? -1));
      manifest.earlier = [{ contracts, revisions, replacedAfter }, ...(manifest.earlier ?? [])];
      site.save();
    },
  };
}
