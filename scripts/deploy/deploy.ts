import { resolve } from "node:path";
import { claimFolder } from "../../host/folder-claim.ts";
import { describeCoins, FAMILIES } from "../../sdk/chains/families.ts";
import type { Signer } from "../../sdk/chains/signer.ts";
import type { Family, Manifest } from "../../sdk/deployment/manifest.ts";
import { failure } from "../../sdk/errors.ts";
import { checkFamily } from "../../sdk/modules/find.ts";
import { type AppSource, readApps } from "../../toolchain/app/read.ts";
import { type Deployable, withNeeds } from "../modules/catalogue.ts";
import { checkAppNames, withApps } from "./apps/catalogue.ts";
import { awaitPending } from "./evm/create.ts";
import { planEvm } from "./evm/plan.ts";
import { chooseKeys } from "./keys.ts";
import type { DeployOptions } from "./request.ts";
import { isPresent, manifestPath, openSite, readSaved, type Site, type Step } from "./site.ts";
import { planSolana } from "./solana/plan.ts";
import { findTarget } from "./target.ts";
import { checkRevisions, outdatedModules, withDependents } from "./upgrade.ts";

export interface DeployReport {
  path: string;
  deployer: string;
  /** What was done, or in a dry run would be. */
  steps: { summary: string; cost: bigint }[];
  /** In wei or lamports: what the deployer had before, and what those steps need at the most. */
  balance: bigint;
  needed: bigint;
  manifest: Manifest;
  /** The modules that this run leaves at an earlier revision than the package's. */
  outdated: string[];
  /** What the user should know of the apps. */
  notices: string[];
}

/** Does whatever the chain lacks. Everything that can be refused is, before the first transaction or file. */
export async function deploy(
  options: DeployOptions,
  openSigner: (family: Family) => Promise<Signer>,
  onProgress: (line: string) => void,
): Promise<DeployReport> {
  const target = await findTarget(options);
  const deployed = { [target.family]: Object.keys(readSaved(options.dir, target)?.apps ?? {}) };
  const apps = await readApps(options.app ?? [], { deployed, onProgress });
  checkAppNames(apps);
  const signer = await openSigner(target.family);
  const claim = options.dryRun ? undefined : await claimFolder(resolve(options.dir), 500);
  try {
    const report = await deployAt(await openSite(target, options.dir, signer, onProgress), options, apps);
    const { origin, contracts } = report.manifest;
    for (const name of Object.keys(origin?.apps ?? {}))
      if (!contracts[name] && !apps.some((app) => app.name === name))
        report.notices.push(`The ${name} app is not finished: run again with its --app`);
    return report;
  } finally {
    await claim?.release();
  }
}

/** For a caller that holds the folder against other processes. */
export async function deployAt(opened: Site, options: DeployOptions, apps: AppSource[] = []): Promise<DeployReport> {
  const site = { ...opened, catalogue: withApps(opened.catalogue, opened.manifest, apps) };
  const [{ manifest, signer, onProgress }, chain] = [site, site.chain()];
  const modules = await chooseModules(site, options);
  if (!options.dryRun) await chain.match({ evm: (evm) => awaitPending(evm, site), solana: async () => {} });
  const keys = await chooseKeys(site, modules, options);
  const steps = await chain.match({
    evm: (evm) => planEvm(site, evm, modules, keys, options),
    solana: (solana) => planSolana(site, solana, modules, keys, options),
  });
  const upgraded = options.upgrade ? modules.map(nameOf) : [];
  const due = outdatedModules(manifest, site.catalogue);
  const report: DeployReport = {
    path: manifestPath(site.folder, manifest.name),
    deployer: signer.address,
    steps: steps.map(({ summary, cost }) => ({ summary, cost })),
    balance: await chain.balance(signer.address),
    needed: neededFor(manifest.family, steps),
    manifest,
    outdated: due.filter((name) => !upgraded.includes(name)),
    notices: steps.flatMap(({ notices = [] }) => notices),
  };
  if (options.dryRun || steps.length === 0) return report;
  checkBalance(report);
  for (const { program } of modules.filter(({ name }) => options.upgrade && due.includes(name)))
    await chain.match({
      evm: async () => {},
      solana: async (solana) =>
        program?.saveAtUpgrade?.(solana, { manifest, rpcUrl: site.target.rpcUrl, options, onProgress }),
    });

  // Only now, so that a run which is refused leaves an earlier version's manifest readable to it.
  await keys.provide();
  site.save();
  for (const [i, step] of steps.entries()) {
    onProgress(`${i + 1}/${steps.length} ${step.summary}`);
    await step.run();
  }
  return report;
}

const nameOf = ({ name }: Deployable): string => name;

/** By default: those of the run that this one goes on with, or else all, or only those that the apps need. */
async function chooseModules(site: Site, options: DeployOptions): Promise<Deployable[]> {
  const { manifest, catalogue, signer, folder, chain } = site;
  const { origin, contracts, family } = manifest;
  const all = Object.keys(catalogue).filter((name) => catalogue[name]?.families.includes(family));
  const apps = all.filter((name) => catalogue[name]?.app);
  const usual = origin.modules ?? (apps.length > 0 ? all.filter((name) => contracts[name]) : all);
  const asked = withNeeds(catalogue, [...(options.modules ?? usual), ...apps]);
  const modules = options.upgrade ? withDependents(site, asked) : asked;
  checkRevisions(site, modules, options.upgrade === true);
  for (const { name, app } of modules) if (!app) checkFamily(chain(), name);
  const path = manifestPath(folder, manifest.name);
  if (signer.address !== origin.deployer && modules.some(({ name }) => !contracts[name]))
    throw failure("not_authority", `${path}: only its deployer, ${origin.deployer}, can add to this deployment`);
  for (const [name, address] of Object.entries(contracts)) {
    if (!(await isPresent(chain(), address)))
      throw failure(
        "wrong_network",
        `${path}: the node does not have its ${name} module, at ${address}; if the chain was reset, choose another --dir`,
      );
  }
  const ever = withNeeds(catalogue, [...(origin.modules ?? []), ...modules.map(nameOf)]);
  origin.modules = ever.filter(({ app }) => !app).map(nameOf);
  return modules;
}

/** Steps run one at a time, so only the largest deposit is ever held. */
function neededFor(family: Family, steps: Step[]): bigint {
  const cost = steps.reduce((sum, step) => sum + step.cost, 0n);
  const deposit = steps.reduce((most, { deposit = 0n }) => (deposit > most ? deposit : most), 0n);
  const refund = steps.reduce((sum, step) => sum + (step.refund ?? 0n), 0n);
  return cost === 0n ? 0n : (cost + deposit > refund ? cost + deposit - refund : 0n) + FAMILIES[family].reserve;
}

function checkBalance({ deployer, balance, needed, manifest: { family } }: DeployReport): void {
  if (balance >= needed) return;
  const message = `${deployer} has ${describeCoins(family, balance)}, and this may take ${describeCoins(family, needed)}; nothing was sent`;
  throw failure("insufficient_funds", message, { balance: `${balance}`, needed: `${needed}` });
}
