import { openServerKey } from "../host/signing/signer.ts";
import type { Chain } from "../sdk/chains/chain.ts";
import { connect } from "../sdk/chains/connect.ts";
import type { Manifest } from "../sdk/deployment/manifest.ts";
import { failure, quote } from "../sdk/errors.ts";
import { openNodes } from "./failover.ts";
import { Faucet } from "./faucet.ts";
import { Indexer } from "./indexer/indexer.ts";
import type { Projection } from "./indexer/projection.ts";
import { NodeWatch } from "./node-watch.ts";
import type { Resources } from "./resources.ts";
import type { NetworkConfig, SenderConfig } from "./settings/network.ts";

export interface Network {
  manifest: Manifest;
  chain: Chain;
  node: NodeWatch;
  indexer: Indexer;
  publicRpcUrl?: string;
  explorerUrl?: string;
  faucet?: Faucet;
  sender?: SenderConfig;
}

export type Networks = ReadonlyMap<string, Network>;

/** A node of another chain is refused before any index is touched. One that is down is no reason not to start. */
export async function openNetworks(context: Resources, projections: Projection[]): Promise<Networks> {
  const networks = new Map<string, Network>();
  const { roles } = context.config;
  // A prover needs no node.
  if (roles.every((role) => role === "prover")) return networks;
  for (const network of await Promise.all(
    context.config.networks.map((config) => open(config, context, projections)),
  )) {
    const { name } = network.manifest;
    if (networks.has(name)) throw failure("invalid_config", `two networks are named ${name}`);
    networks.set(name, network);
  }
  if (!roles.includes("indexer")) return networks;
  try {
    const starts = await Promise.allSettled([...networks.values()].map(({ indexer }) => indexer.start()));
    for (const start of starts) if (start.status === "rejected") throw start.reason;
    return networks;
  } catch (error) {
    await closeNetworks(networks);
    throw error;
  }
}

export async function closeNetworks(networks: Networks): Promise<void> {
  await Promise.all([...networks.values()].map(({ indexer }) => indexer.stop()));
}

export function findNetwork(networks: Networks, name: string): Network {
  const network = networks.get(name);
  if (network) return network;
  throw failure("unknown_network", `there is no network ${quote(name)}; there are ${[...networks.keys()].join(", ")}`);
}

async function open(config: NetworkConfig, context: Resources, projections: Projection[]): Promise<Network> {
  const { manifest, rpcUrl, fallbackRpcUrls = [], publicRpcUrl, faucet, sender, stallSeconds } = config;
  const key = faucet && (await openServerKey(`${manifest.name}: faucet.secretKey`, manifest.family, faucet.secretKey));
  const nodes = await openNodes(manifest, [rpcUrl, ...fallbackRpcUrls]);
  const node = new NodeWatch(manifest, nodes);
  const chain = connect(manifest, node.rpc);
  const indexer = new Indexer({ chain, manifest, node, nodes, stallSeconds }, context, projections);
  return {
    manifest,
    chain,
    node,
    indexer,
    publicRpcUrl,
    explorerUrl: config.explorerUrl,
    sender,
    faucet: faucet && key && new Faucet(chain, key, faucet),
  };
}
