// Where the commands that need no relayer get a rollup's accounts. Each source counts only if it leads to the root.

import { readJsonFile, writeJsonFile } from "../../host/files.ts";
import { printable } from "../../host/printable.ts";
import { httpUrl } from "../../host/setting-fields.ts";
import { awaitFinal, snapshotRollup } from "../../relayer/rollup/snapshots.ts";
import type { NetworkClient } from "../../sdk/client/network-client.ts";
import { MAX_LIMIT } from "../../sdk/client/paging.ts";
import { type Manifest, readManifest } from "../../sdk/deployment/manifest.ts";
import { within } from "../../sdk/errors.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { rollupIdField } from "../../sdk/rollup/fields.ts";
import { MAX_SNAPSHOT_BYTES, readSnapshot, SNAPSHOT_VERSION, type Snapshot } from "../../sdk/rollup/snapshot.ts";
import { relayerAt } from "../field-options.ts";
import { printProgress, printResult } from "../output.ts";
import type { KeyOptions } from "../signing-key.ts";

const MAX_ACCOUNTS = 2 ** 21;

export interface ChainOptions extends KeyOptions {
  manifest: string;
  rpcUrl: string;
  snapshot?: string;
  fromRelayer?: string;
  save?: string;
  freeze?: boolean;
  json?: boolean;
}

export interface OpenedRollup {
  manifest: Manifest;
  rpcUrl: string;
  rollupId: string;
  /** The snapshot to start from, if the options name one. */
  start(): Promise<Snapshot | undefined>;
}

export function openRollup(id: string, options: ChainOptions): OpenedRollup {
  const rollupId = within("the rollup's id", () => parseFields(rollupIdField, id));
  const rpcUrl = within("--rpc-url", () => parseFields(httpUrl, options.rpcUrl));
  const manifest = readJsonFile(options.manifest, readManifest);
  const { snapshot: file, fromRelayer: url } = options;
  const saved = file === undefined ? undefined : readJsonFile(file, readSnapshot, MAX_SNAPSHOT_BYTES);
  async function start(): Promise<Snapshot | undefined> {
    printProgress("Reading the rollup's accounts");
    return url === undefined ? saved : askRelayer(relayerAt({ url }).network(manifest.name), rollupId);
  }
  return { manifest, rpcUrl, rollupId, start };
}

async function askRelayer(client: NetworkClient, rollupId: string): Promise<Snapshot> {
  const [newest] = (await client.read("rollup/batches", { rollupId, limit: 1 })).items;
  const accounts: unknown[] = [];
  for (let start = 0; accounts.length === start && start < MAX_ACCOUNTS; start += MAX_LIMIT)
    accounts.push(...(await client.read("rollup/accounts", { rollupId, cursor: `${start}`, limit: MAX_LIMIT })).items);
  const { sequence = 0, block = 0 } = newest ?? {};
  const snapshot = { formatVersion: SNAPSHOT_VERSION, rollupId, sequence, block, accounts };
  return within("the relayer's answer", () => readSnapshot(snapshot));
}

export async function rebuild(id: string, options: ChainOptions): Promise<void> {
  const { manifest, rpcUrl, rollupId, start } = openRollup(id, options);
  const taken = await snapshotRollup(manifest, rpcUrl, rollupId, await start());
  const { replica, tree, snapshot } = taken;
  const { root, sequence, isFrozen } = replica.rollup;
  if (options.save !== undefined) {
    printProgress(`Waiting until batch ${sequence} is final`);
    await awaitFinal(manifest, rpcUrl, taken);
    writeJsonFile(options.save, snapshot);
  }
  const accounts = replica.owners.map((owner, account) => {
    const { balance, nonce } = tree.get(account);
    return { account, owner, balance, nonce };
  });
  const isOnWord = (options.snapshot ?? options.fromRelayer) !== undefined;
  printResult(options, { rollupId, root, sequence, isFrozen, accounts }, [
    ...accounts.map(({ account, owner, balance }) => `${account}  ${printable(owner)}  ${balance}`),
    `These add up to the chain's root after batch ${sequence}.${isFrozen ? " It is frozen, and some may have left." : ""}`,
    ...(isOnWord ? ["The root does not cover the owners' addresses, which are the snapshot's word."] : []),
  ]);
}
