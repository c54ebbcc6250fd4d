// A module's revision says what its deployed contract or program can do. An upgrade raises it.
import { failure } from "../errors.ts";
import type { Deployment } from "./manifest.ts";

interface Deployed {
  deployment: Deployment;
  modules: Readonly<Record<string, { revision?: number }>>;
}

/** Whether the deployed module is older than this package's. What it holds can then be read and wound up. */
export function isOutdated({ deployment, modules }: Deployed, module: string): boolean {
  return (deployment.revisions?.[module] ?? 1) < (modules[module]?.revision ?? 1);
}

/** For an action that starts something, which an outdated module would hold on worse terms. */
export function checkUpToDate(chain: Deployed, module: string): void {
  const { name, contracts } = chain.deployment;
  if (contracts[module] === undefined || !isOutdated(chain, module)) return;
  const cause = `the ${module} module at ${contracts[module]} on ${name} is of an earlier version, and takes nothing new`;
  throw failure("upgrade_needed", `${cause}; use the one that \`proofrail deploy --upgrade\` deploys`);
}

/** As it was before the upgrade at this place in `earlier`. */
export function deploymentBefore<T extends Deployment>(deployment: T, place: number): T {
  const { earlier = [] } = deployment;
  const undone = earlier.slice(0, place + 1);
  return {
    ...deployment,
    contracts: Object.assign({}, deployment.contracts, ...undone.map((it) => it.contracts)),
    revisions: Object.assign({}, deployment.revisions, ...undone.map((it) => it.revisions)),
    earlier: earlier.slice(place + 1),
  };
}
