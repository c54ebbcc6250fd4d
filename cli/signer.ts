import { readJsonFile } from "../relayer/files.ts";
import { httpUrl } from "../relayer/settings/fields.ts";
import type { Wallet } from "../sdk/chains/chain.ts";
import { failure, within } from "../sdk/errors.ts";
import { type Deployment, readManifest } from "../sdk/manifest.ts";
import type { NetworkClient } from "../sdk/network-client.ts";
import { parseFields } from "../sdk/schema.ts";
import { type NetworkOptions, relayerAt } from "./field-options.ts";
import { type KeyOptions, walletOf } from "./signing-key.ts";

/** A client that checks the relayer by the node and the manifest that the options give. */
export async function networkAt(
  options: NetworkOptions & KeyOptions,
): Promise<{ client: NetworkClient; deployment: Deployment; node: string }> {
  const [relayer, { network, rpcUrl, manifest }] = [relayerAt(options), options];
  const info = await relayer.network(network).info();
  const node = rpcUrl === undefined ? info.rpcUrl : within("--rpc-url", () => parseFields(httpUrl, rpcUrl));
  if (!node) throw failure("needs_node", `${network} has no public RPC URL; give one with --rpc-url`);
  const deployment = manifest === undefined ? info : readJsonFile(manifest, readManifest);
  return { client: relayer.network(network, { node, deployment }), deployment, node };
}

/** The same, with a wallet. */
export async function signerAt(
  options: NetworkOptions & KeyOptions,
  secret: string,
): Promise<{ client: NetworkClient; wallet: Wallet }> {
  const { client, deployment, node } = await networkAt(options);
  return { client, wallet: await walletOf(options, deployment, node, secret) };
}
