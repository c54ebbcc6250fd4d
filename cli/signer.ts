import { readJsonFile } from "../host/files.ts";
import { httpUrl } from "../host/setting-fields.ts";
import type { KeySource } from "../host/signing/source.ts";
import type { Wallet } from "../sdk/chains/chain.ts";
import type { NetworkClient } from "../sdk/client/network-client.ts";
import type { RelayerClient } from "../sdk/client/relayer-client.ts";
import { type Deployment, readManifest } from "../sdk/deployment/manifest.ts";
import { failure, within } from "../sdk/errors.ts";
import { parseFields } from "../sdk/parsing/schema.ts";
import { type NetworkOptions, relayerAt } from "./field-options.ts";
import { type KeyOptions, walletOf } from "./signing-key.ts";

type Options = Pick<NetworkOptions, "url" | "network"> & KeyOptions;

function given({ rpcUrl, manifest }: KeyOptions): { node?: string; deployment?: Deployment } {
  return {
    node: rpcUrl === undefined ? undefined : within("--rpc-url", () => parseFields(httpUrl, rpcUrl)),
    deployment: manifest === undefined ? undefined : readJsonFile(manifest, readManifest),
  };
}

/** Only a relayer on this machine may name the contracts and the node. */
function requireOwnView({ isLoopback, url }: RelayerClient, { network, rpcUrl, manifest }: Options): void {
  if (isLoopback || (rpcUrl !== undefined && manifest !== undefined)) return;
  throw failure(
    rpcUrl === undefined ? "needs_node" : "needs_manifest",
    `${url} is not on this machine, so it is checked by the deployment's manifest and a node of your own: add --manifest deployments/${network}.json --rpc-url URL`,
  );
}

/** For what signs nothing here. With neither option it takes the relayer's word; `isChecked` allows that on loopback only. */
export function clientAt(options: Options, { isChecked = false } = {}): NetworkClient {
  const relayer = relayerAt(options);
  if (isChecked || options.rpcUrl !== undefined || options.manifest !== undefined) requireOwnView(relayer, options);
  return relayer.network(options.network, given(options));
}

/** A client that checks the relayer by the node and the manifest that the options give. */
export async function networkAt(
  options: Options,
): Promise<{ client: NetworkClient; deployment: Deployment; node: string }> {
  const [relayer, { network }, own] = [relayerAt(options), options, given(options)];
  requireOwnView(relayer, options);
  const info = own.node && own.deployment ? undefined : await relayer.network(network).info();
  const [node, deployment] = [own.node ?? info?.rpcUrl, own.deployment ?? info];
  if (!node || !deployment) throw failure("needs_node", `${network} has no public RPC URL; give one with --rpc-url`);
  return { client: relayer.network(network, { node, deployment }), deployment, node };
}

/** The same, with a wallet. */
export async function signerAt(options: Options, key: KeySource): Promise<{ client: NetworkClient; wallet: Wallet }> {
  const { client, deployment, node } = await networkAt(options);
  return { client, wallet: await walletOf(deployment, node, key) };
}
