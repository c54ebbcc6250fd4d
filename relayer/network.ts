import type { Chain } from "../sdk/chains/chain.ts";
import { connect, keyWallet } from "../sdk/chains/connect.ts";
import { failure, quote, within } from "../sdk/errors.ts";
import type { Manifest } from "../sdk/manifest.ts";
import type { NetworkConfig } from "./config.ts";
import { Faucet } from "./faucet.ts";

export interface Network {
  manifest: Manifest;
  chain: Chain;
  publicRpcUrl?: string;
  faucet?: Faucet;
}

export type Networks = ReadonlyMap<string, Network>;

export async function openNetworks(configs: NetworkConfig[]): Promise<Networks> {
  const networks = new Map<string, Network>();
  for (const network of await Promise.all(configs.map(open))) {
    const { name } = network.manifest;
    if (networks.has(name)) throw failure("invalid_config", `two networks are named ${name}`);
    networks.set(name, network);
  }
  return networks;
}

export function findNetwork(networks: Networks, name: string): Network {
  const network = networks.get(name);
  if (network) return network;
  throw failure("unknown_network", `there is no network ${quote(name)}; there are ${[...networks.keys()].join(", ")}`);
}

async function open({ manifest, rpcUrl, publicRpcUrl, faucet }: NetworkConfig): Promise<Network> {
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
  return { manifest, chain, publicRpcUrl, faucet: faucet && wallet && new Faucet(chain, wallet, faucet) };
}
