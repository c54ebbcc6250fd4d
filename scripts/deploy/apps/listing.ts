// An app enters the manifest whole, with its keys, in its last step. Until then the manifest describes the old one.
import { isDeepStrictEqual } from "node:util";
import type { App } from "../../../sdk/app/description.ts";
import type { AppOrigin, Code, KeptKey, Manifest } from "../../../sdk/deployment/manifest.ts";
import { failure } from "../../../sdk/errors.ts";
import { stringifyJson } from "../../../sdk/parsing/json.ts";
import type { AppSource, Side } from "../../../toolchain/app/read.ts";
import type { DeployOptions } from "../request.ts";
import type { Site, Step } from "../site.ts";
import { keptKey, keysOf } from "./keys.ts";

/** What one chain's planner has found. */
export interface AppPlan {
  steps: Step[];
  /** Each reads after "changed:", as "the contract's code" does. */
  changes: string[];
  /** What follows from those, for the user. Absent if the app's own code stays. */
  outcome?: string;
  /** Whether `origin` needs writing, though no step does that. */
  isUnrecorded?: boolean;
  /** Absent while a key that it names is yet to be made. */
  description(): App | undefined;
  /** Brings `origin` up to date, and gives the app's address. */
  record(): string;
}

export const isPartOf = (app: string, entry: string): boolean => entry.split(/[/ ]/)[0] === app;

export function isSameJson(a: unknown, b: unknown): boolean {
  return isDeepStrictEqual(...([a, b].map((it) => JSON.parse(stringifyJson(it ?? null))) as [unknown, unknown]));
}

/** The app's entry in `origin.apps`, which is made if there is none. */
export function recordOf({ manifest: { origin } }: Site, name: string): AppOrigin {
  const record = origin.apps?.[name] ?? { needs: [] };
  origin.apps = { ...origin.apps, [name]: record };
  return record;
}

/**
 * Makes `next` all that the app consists of. A contract that it leaves may hold funds, so its address is kept.
 * @param next By key in `origin.code`.
 */
export function replaceCode(site: Site, name: string, next: Record<string, Code>): void {
  const [{ code }, record] = [site.manifest.origin, recordOf(site, name)];
  const entries = Object.entries(code).filter(([entry]) => isPartOf(name, entry));
  const left = [site.manifest.contracts[name] ?? [], entries.map(([, { address }]) => address)]
    .flat()
    .filter((address) => !Object.values(next).some((it) => it.address === address));
  if (left.length > 0) record.replaced = [...new Set([...left, ...(record.replaced ?? [])])];
  for (const [entry] of entries) delete code[entry];
  Object.assign(code, next);
}

/** The plan's steps and the one that lists the app, or none if the manifest has it as it is. */
export function withListing(site: Site, app: AppSource, plan: AppPlan, { upgrade }: DeployOptions): Step[] {
  const [{ manifest }, { name, path }] = [site, app];
  const [record, { needs }] = [recordOf(site, name), app[manifest.family] as Side];
  const [isListed, keys] = [Object.hasOwn(manifest.contracts, name), keysOf(site.folder, app)];
  const dropped = Object.keys(manifest.circuits).filter(
    (key) => key.startsWith(`${name}/`) && !keys.some((it) => it.name === key),
  );
  const changes = [
    ...keys
      .filter((key) => !key.manifest || manifest.circuits[key.name]?.keyId !== key.manifest.keyId)
      .map(({ circuit }) => `the key of ${circuit}`),
    ...dropped.map((key) => `the circuit ${key.slice(name.length + 1)}, which is gone`),
    ...plan.changes,
  ];
  const change = isListed && changes.length > 0 ? `the ${name} app has changed: ${changes.join("; ")}` : undefined;
  const outcome = plan.outcome ?? "its own code stays, with its state and any key that it holds";
  if (change && !upgrade) throw failure("upgrade_needed", `${path}: ${change}. With --upgrade, ${outcome}`);
  const described = (): App => ({ ...plan.description(), startBlock: record.startBlock });
  const isCurrent =
    isSameJson([manifest.apps?.[name], record.needs], [described(), needs]) &&
    keys.every((key) => key.isKept && isSameJson(manifest.circuits[key.name], keptKey(key)));
  if (isListed && isCurrent && !change && !plan.isUnrecorded && plan.steps.length === 0) return [];

  const listing: Step = {
    summary: isListed ? `Update the ${name} app in the manifest` : `List the ${name} app`,
    cost: 0n,
    notices: change ? [`${change.replace("the", "The")}. So ${outcome}`] : [],
    async run() {
      const address = plan.record();
      manifest.contracts[name] = address;
      manifest.apps = { ...manifest.apps, [name]: described() };
      manifest.startBlock = Math.min(manifest.startBlock, record.startBlock ?? manifest.startBlock);
      record.needs = needs;
      for (const key of dropped) replaceKey(manifest, key, undefined);
      for (const key of keysOf(site.folder, app)) replaceKey(manifest, key.name, keptKey(key));
      site.save();
    },
  };
  return [...plan.steps, listing];
}

/** The old key stays among the earlier ones: a contract that was replaced still needs it. */
function replaceKey(manifest: Manifest, name: string, key: KeptKey | undefined): void {
  const old = manifest.circuits[name];
  if (old && old.keyId !== key?.keyId) {
    const others = manifest.earlierCircuits?.filter(({ folder }) => folder !== old.folder && folder !== key?.folder);
    manifest.earlierCircuits = [{ name, ...old }, ...(others ?? [])];
  }
  if (key) manifest.circuits[name] = key;
  else delete manifest.circuits[name];
}

/** Events are told apart by their address, so no two modules can share one. */
export function refuseShared(addresses: Record<string, string>, app: AppSource, field: string, address: string): void {
  const [other] = Object.entries(addresses).find(([name, it]) => name !== app.name && it === address) ?? [];
  if (other) throw failure("invalid_config", `${app.path}: ${field}: ${address} is the address of ${other} already`);
}
