// The keys of policies that a deployment vouches for. On a mainnet, no other can guard a request or an order.

import { existsSync } from "node:fs";
import { join } from "node:path";
import { readCircuitFolder } from "../../host/circuit-folder.ts";
import { walletOf } from "../../host/signing/sign.ts";
import { failure } from "../../sdk/errors.ts";
import { policyHashOf } from "../../sdk/policy/validate.ts";
import { policyIn, withPolicySource } from "../../toolchain/policy/compile.ts";
import { POLICY_SOURCES } from "../../toolchain/policy/files.ts";
import type { GivenKey } from "./circuits.ts";
import { type GivenKeyOptions, readGivenKeys } from "./given-keys.ts";
import { registerKey } from "./publish-key.ts";
import type { Site, Step } from "./site.ts";

export interface PolicyKey extends GivenKey {
  policyId: string;
  policyHash: string;
}

export function isPolicyFolder(dir: string): boolean {
  return existsSync(join(dir, POLICY_SOURCES.policy));
}

/** The key is held to the source that this machine writes for the folder's policy, and not to the folder's own. */
export async function readPolicyKey(dir: string, options: GivenKeyOptions): Promise<PolicyKey> {
  const [policy, { name }] = [policyIn(dir), readCircuitFolder(dir).manifest];
  const [key] = await withPolicySource(policy, (source) => readGivenKeys([dir], { [name]: source }, options));
  return { ...(key as GivenKey), policyId: policy.id, policyHash: policyHashOf(policy) };
}

/** Whether the manifest lacks it. Orders may stand on the one that it has, so that is never replaced. */
export function isUnlisted(
  { manifest }: Site,
  { origin, policyId, policyHash, manifest: { keyId } }: PolicyKey,
): boolean {
  const listed = manifest.policies?.[policyHash];
  if (!listed || listed.keyId === keyId) return !listed;
  throw failure("keys_exist", `${origin}: the manifest already has another key for ${policyId}, ${listed.keyId}`);
}

export function policyKeyStep(site: Site, key: PolicyKey, cost: bigint): Step {
  return {
    summary: `Register the key of the policy ${key.policyId}`,
    cost,
    async run() {
      const [chain, { keyId, setup }] = [site.chain(), key.manifest];
      await registerKey(chain, walletOf(chain, site.signer), key);
      site.manifest.policies = { ...site.manifest.policies, [key.policyHash]: { keyId, setup } };
      site.save();
    },
  };
}
