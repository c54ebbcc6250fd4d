import { relayerModules } from "../modules.ts";
import type { Config } from "../settings/core.ts";
import type { NetworkConfig } from "../settings/network.ts";
import { examineDatabase } from "./database.ts";
import { checkFeeBalance } from "./fee-keys.ts";
import type { Checks, Finding } from "./finding.ts";
import { examineKey } from "./keys.ts";
import { examineNode } from "./node.ts";

/** Tries a configuration against its database, nodes and keys. It sends no transaction, and writes nothing. */
export async function examine(config: Config, dataDir: string): Promise<Finding[]> {
  const keys = Object.values(relayerModules).flatMap((module) => module.keys?.(config) ?? []);
  const findings = await Promise.all([
    examineDatabase(config.databaseUrl, dataDir),
    ...config.networks.map(examineNetwork),
    ...keys.map(({ setting, family, source }) => examineKey(setting, family, source)),
  ]);
  return findings.flat();
}

async function examineNetwork(network: NetworkConfig): Promise<Finding[]> {
  const { manifest, rpcUrl, fallbackRpcUrls = [], sender, faucet } = network;
  const nodes = await Promise.all([
    examineNode(`${manifest.name} rpcUrl`, manifest, rpcUrl),
    ...fallbackRpcUrls.map((url, i) => examineNode(`${manifest.name} fallbackRpcUrls.${i}`, manifest, url)),
  ]);
  const chain = nodes.find((it) => it.chain)?.chain;
  const { name, family } = manifest;
  const balance = (address: string): Checks =>
    chain && sender ? { "fee balance": () => checkFeeBalance(chain, sender, address) } : {};
  const keys = await Promise.all([
    ...(sender?.feeKeys ?? []).map((source, i) => examineKey(`${name} sender.feeKeys.${i}`, family, source, balance)),
    faucet ? examineKey(`${name} faucet.secretKey`, family, faucet.secretKey) : [],
  ]);
  return [...nodes.flatMap(({ findings }) => findings), ...keys.flat()];
}
