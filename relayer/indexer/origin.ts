// What an index was read from, as one text: the chain, the contracts, and the programs that upgrades have replaced.
import { createHash } from "node:crypto";
import { deployedModules } from "../../sdk/chains/chain.ts";
import type { Manifest } from "../../sdk/deployment/manifest.ts";
import { deploymentBefore } from "../../sdk/deployment/revisions.ts";
import { modules } from "../../sdk/modules/list.ts";

/** With the revision, since a chain that was reset may give an old contract's address to a new one. */
const replaced = (module: string, address: string | undefined, revision = 1): string =>
  `${module}=${address}@${revision}`;

/** An app's part of an origin ends in a digest, which is this once the index has stopped following it. */
const DROPPED = "#dropped";
const isApp = (code: string): boolean => code.includes("#");
const moduleIn = (code: string): string => code.split("=")[0] as string;

/** No event of the app is in an earlier block or slot. */
export function startOfApp({ apps, startBlock }: Manifest, name: string): number {
  return Math.max(apps?.[name]?.startBlock ?? 0, startBlock);
}

/** With another ABI or IDL, the same logs may give other events. */
function appsOf(manifest: Manifest): string[] {
  return Object.entries(manifest.apps ?? {}).flatMap(([name, { abi, idl }]) => {
    const read = JSON.stringify([startOfApp(manifest, name), abi, idl]);
    const address = manifest.contracts[name];
    return address ? `${name}=${address}#${createHash("sha256").update(read).digest("hex").slice(0, 16)}` : [];
  });
}

const origins = new WeakMap<Manifest, string>();

export function originOf(manifest: Manifest): string {
  const known = origins.get(manifest);
  if (known) return known;
  const { chainId, startBlock, contracts, earlier = [], earlierPrograms = [] } = manifest;
  const code = [
    ...appsOf(manifest),
    ...deployedModules(manifest, modules).map(({ name, address }) => `${name}=${address}`),
    ...earlier.flatMap((it) =>
      deployedModules(it, modules).map(({ name, address }) => replaced(name, address, it.revisions[name])),
    ),
    ...earlierPrograms.map(({ module, revision }) => replaced(module, contracts[module], revision)),
  ];
  const origin = [chainId, startBlock, ...code.sort()].join(" ");
  origins.set(manifest, origin);
  return origin;
}

function partsOf(origin: string): { chainId?: string; startBlock: number; code: string[] } {
  const [chainId, startBlock, ...code] = origin.split(" ");
  return { chainId, startBlock: Number(startBlock), code };
}

/** The part of the manifest's origin that decides which events these modules have, beside the chain. */
export function appsAmong(manifest: Manifest, names: string[]): string[] {
  return partsOf(originOf(manifest)).code.filter((it) => isApp(it) && names.includes(moduleIn(it)));
}

/** Whether an index of this origin is the manifest's but for apps, and for a start that one of them has moved. */
export function differsInApps(manifest: Manifest, origin: string): boolean {
  const [own, theirs] = [partsOf(originOf(manifest)), partsOf(origin)];
  const isSame = (pick: (code: string) => boolean): boolean =>
    `${own.code.filter(pick)}` === `${theirs.code.filter(pick)}`;
  return own.chainId === theirs.chainId && isSame((it) => !isApp(it)) && !isSame(isApp);
}

/** For such an index: what it can go on following, and its origin once it follows no more than that. */
export function withoutChangedApps(manifest: Manifest, origin: string): { manifest: Manifest; origin: string } {
  const [own, changed] = [partsOf(originOf(manifest)).code, unreadModules(manifest, origin)];
  const { chainId, startBlock, code } = partsOf(origin);
  const without = <T>(all: Record<string, T> = {}): Record<string, T> =>
    Object.fromEntries(Object.entries(all).filter(([name]) => !changed.includes(name)));
  return {
    manifest: { ...manifest, startBlock, apps: without(manifest.apps), contracts: without(manifest.contracts) },
    origin: [chainId, startBlock, ...code.map((it) => (own.includes(it) ? it : it.replace(/#.*/, DROPPED)))].join(" "),
  };
}

/** The manifest's modules whose events an index of this origin may lack. */
export function unreadModules(manifest: Manifest, origin: string): string[] {
  if (origin === originOf(manifest)) return [];
  const [own, theirs] = [partsOf(originOf(manifest)), partsOf(origin)];
  const isAlike =
    differsInApps(manifest, origin) || (own.chainId === theirs.chainId && own.startBlock >= theirs.startBlock);
  return [...new Set(own.code.filter((it) => !isAlike || !theirs.code.includes(it)).map(moduleIn))];
}

/**
 * For an index from before one of the manifest's upgrades: the block up to which it lacks nothing. A relayer that ran
 * on past that did not ask for the new contracts' events, and dropped those of the new programs that it did not know.
 */
export function completeUpTo(manifest: Manifest, origin: string): number | undefined {
  const { earlier = [], earlierPrograms = [] } = manifest;
  const upgrades = [
    ...earlier.map((it, i) => ({ ...it, before: deploymentBefore(manifest, i) })),
    ...earlierPrograms.map((it, i) => ({
      ...it,
      before: { ...manifest, earlierPrograms: earlierPrograms.slice(i + 1) },
    })),
  ];
  const since = upgrades.slice(0, upgrades.findIndex(({ before }) => originOf(before) === origin) + 1);
  const blocks = since.map(({ replacedAfter }) => replacedAfter ?? -1);
  return blocks.length === 0 ? undefined : Math.max(Math.min(...blocks), manifest.startBlock - 1);
}

/** The manifest's modules that an index of this origin knows to have been replaced. */
export function upgradedSince({ chainId, startBlock, contracts, revisions }: Manifest, origin: string): string[] {
  const theirs = partsOf(origin);
  // An app that was added since may have moved the start back.
  const isSameStart = theirs.startBlock === startBlock || (theirs.startBlock < startBlock && theirs.code.some(isApp));
  const code = theirs.chainId === chainId && isSameStart ? theirs.code : [];
  return Object.keys(contracts).filter((name) => code.includes(replaced(name, contracts[name], revisions?.[name])));
}

/** The modules that an index of this origin read on the manifest's chain, at an address that the manifest follows too. */
export function sharedModules(manifest: Manifest, origin: string): string[] {
  const codeIn = (text: string): string[] => text.split(" ").map((it) => it.replace(/@\d+$/, ""));
  const [[chainId, , ...own], [theirChainId, , ...theirs]] = [codeIn(originOf(manifest)), codeIn(origin)];
  const lost = theirs.filter((it) => !own.includes(it)).map(moduleIn);
  const names = theirs.map(moduleIn);
  return chainId === theirChainId ? names.filter((name) => !lost.includes(name)) : [];
}
