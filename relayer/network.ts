import type { Chain } from "../sdk/chains/chain.ts";
import { connect, keyWallet } from "../sdk/chains/connect.ts";
import { failure, quote, within } from "../sdk/errors.ts";
import type { Manifest } from "../sdk/manifest.ts";
import type { NetworkConfig } from "./config.ts";
import type { Context } from "./context.ts";
import { Faucet } from "./faucet.ts";
import { Indexer } from "./indexer/indexer.ts";
import { projections } from "./projections.ts";

export interface Network {
  manifest: Manifest;
  chain: Chain;
  indexer: Indexer;
  publicRpcUrl?: string;
  faucet?: Faucet;
}

export type Networks = ReadonlyMap<string, Network>;

/** No index is touched until every node has proved to be of the right chain. */
export async function openNetworks(context: Omit<Context, "networks">): Promise<Networks> {
  const networks = new Map<string, Network>();
  for (const network of await Promise.all(context.config.networks.map((config) => open(config, context)))) {
    const { name } = network.manifest;
    if (networks.has(name)) throw failure("invalid_config", `two networks are named ${name}`);
    networks.set(name, network);
  }
  try {
    for (const { indexer } of networks.values()) await indexer.start();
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

async function open(
  { manifest, rpcUrl, publicRpcUrl, faucet }: NetworkConfig,
  context: Omit<Context, "networks">,
): Promise<Network> {
  const chain = connect(manifest, rpcUrl);
  const wallet =
    faucet && within(`the faucet of ${manifest.name}`, () => keyWallet(manifest, rpcUrl, faucet.secretKey));
  const identity = await chain.identity().catch((error) => {
    throw failure(
      "node_unavailable",
      `${manifest.name}: no ${manifest.family} node answers at its rpcUrl (${error.message})`,
    );
  });
  if (identity !== manifest.chainId) {
    throw failure(
      "wrong_network",
      `${manifest.name} was deployed on chain ${manifest.chainId}, but its node is of ${identity}`,
    );
  }
  const indexer = new Indexer(chain, manifest, context, projections);
  return { manifest, chain, indexer, publicRpcUrl, faucet: faucet && wallet && new Faucet(chain, wallet, faucet) };
}
