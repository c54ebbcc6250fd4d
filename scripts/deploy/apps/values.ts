import { connect } from "../../../sdk/chains/connect.ts";
import { toHex } from "../../../sdk/crypto/bytes.ts";
import { addressWords } from "../../../sdk/deployment/binding.ts";
import type { Manifest } from "../../../sdk/deployment/manifest.ts";
import { keyAddress } from "../../../sdk/verifier/addresses.ts";
import type { AppSource } from "../../../toolchain/app/read.ts";
import { KEY_REGISTRY } from "../publish-key.ts";
import { keysOf } from "./keys.ts";

/**
 * What an app's placeholders stand for. It lacks those that are yet to be made.
 * @param addresses By module and by app.
 */
export function valuesOf(
  { manifest, folder }: { manifest: Manifest; folder: string },
  app: AppSource,
  addresses: Record<string, string> = manifest.contracts,
): Map<string, string> {
  const { name, family, chainId, origin } = manifest;
  const values = new Map(Object.entries(addresses).map(([module, address]) => [`$${module}`, address]));
  if (origin) values.set("$deployer", origin.deployer);
  const keys = keysOf(folder, app).flatMap(({ circuit, manifest }) => (manifest ? { circuit, ...manifest } : []));
  for (const { circuit, keyId } of keys) values.set(`$keyId.${circuit}`, keyId);

  const registry = addresses[KEY_REGISTRY];
  const contracts: Record<string, string> = registry ? { [KEY_REGISTRY]: registry } : {};
  connect({ name, family, chainId, contracts, tokens: [] }, () => Promise.reject(new Error("no node is asked"))).match({
    evm() {},
    solana(solana) {
      values.set("$clusterTag", toHex(addressWords("solana", chainId)));
      for (const { circuit, keyId } of keys) values.set(`$keyAccount.${circuit}`, keyAddress(solana, keyId));
    },
  });
  return values;
}
