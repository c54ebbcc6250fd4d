import { connect } from "../../sdk/chains/connect.ts";
import { RpcError } from "../../sdk/chains/rpc.ts";
import { isMainnet, MAINNETS } from "../../sdk/deployment/mainnets.ts";
import { deploymentSchema, type Family, familySchema } from "../../sdk/deployment/manifest.ts";
import { failure, quote, within } from "../../sdk/errors.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { PRESETS, type Preset } from "./networks.ts";

/** A node that has answered, and the chain that it is of. */
export interface Target extends Preset {
  name: string;
  isMainnet: boolean;
  /** The ids of imported keys that the deployer vouches for. */
  trustedKeys?: string[];
  /** By module, on a Solana chain that has the programs from its start. */
  programIds?: Record<string, string>;
}

export interface TargetOptions {
  network: string;
  rpcUrl?: string;
  /** The user's word that a chain which is not known here holds nothing of value. */
  testnet?: boolean;
  /** The user's word that the imported keys with these ids come from a sound ceremony. */
  trustKey?: string[];
}

export async function findTarget({ network: name, testnet, ...options }: TargetOptions): Promise<Target> {
  within("--network", () => parseFields(deploymentSchema.shape.name, name));
  const trustedKeys = options.trustKey?.map((id) => id.trim().toLowerCase());
  const odd = trustedKeys?.find((id) => !/^0x[\da-f]{64}$/.test(id));
  if (odd !== undefined)
    throw failure("invalid_request", `--trust-key: ${quote(odd)} is not a key's id, which proofrail import prints`);
  const preset = Object.hasOwn(PRESETS, name) ? PRESETS[name] : undefined;
  const rpcUrl = options.rpcUrl?.trim() || preset?.rpcUrl;
  if (!rpcUrl) {
    const presets = Object.keys(PRESETS).join(", ");
    throw failure("unknown_network", `${quote(name)} needs its node's URL in --rpc-url; the presets are ${presets}`);
  }
  // A URL often holds an API key, so it is not quoted.
  if (!/^https?:\/\//i.test(rpcUrl) || !URL.canParse(rpcUrl))
    throw failure("invalid_request", "--rpc-url: expected an http or https URL");

  const { family, chainId } = await identify(name, rpcUrl);
  if (preset && preset.chainId !== chainId)
    throw failure("wrong_network", `${name} is the chain ${preset.chainId}, and this node is of ${quote(chainId)}`);
  if (testnet && Object.hasOwn(MAINNETS, chainId))
    throw failure("wrong_network", `--testnet: this node is of ${MAINNETS[chainId]}, which is a mainnet`);
  const found = { name, rpcUrl, family, chainId, isMainnet: isMainnet({ chainId, isTestnet: testnet }) };
  return { ...preset, ...found, ...(trustedKeys && { trustedKeys }) };
}

async function identify(name: string, rpcUrl: string): Promise<{ family: Family; chainId: string }> {
  let fault: unknown;
  for (const family of familySchema.options) {
    try {
      return {
        family,
        chainId: await connect({ name, family, chainId: "", contracts: {}, tokens: [] }, rpcUrl).identity(),
      };
    } catch (error) {
      // Some nodes answer a method that they lack with an HTTP error, so the other family is still tried.
      if (!(error instanceof RpcError)) fault ??= error;
    }
  }
  throw fault ?? failure("wrong_network", `the node of ${name} answers as neither an EVM nor a Solana node`);
}

export function mainnetRefusal({ name, chainId }: Target, cause: string): Error {
  const what = Object.hasOwn(MAINNETS, chainId) ? "is a mainnet" : "counts as a mainnet without --testnet";
  return failure("mainnet_refused", `${name} ${what}, and so ${cause}`);
}
