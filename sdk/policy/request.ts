// What a policy asks at the gate.

import type { Chain } from "../chains/chain.ts";
import { errors, explained } from "../credential/errors.ts";
import { describeSummary } from "../credential/policy-summary.ts";
import type { CredentialRequest, PolicyTerms } from "../credential/request.ts";
import { ZERO_HASH } from "../crypto/bytes.ts";
import { isMainnet } from "../deployment/mainnets.ts";
import type { Deployment } from "../deployment/manifest.ts";
import { failure } from "../errors.ts";
import { refusal } from "../modules/module.ts";
import { stringifyJson } from "../parsing/json.ts";
import type { Policy } from "./format.ts";
import { issuersOn } from "./proof.ts";
import { summaryOf } from "./summary.ts";
import { policyHashOf } from "./validate.ts";

export interface Asked {
  policy: Policy;
  keyId: string;
  scope?: string;
}

export function termsOf({ policy, keyId, scope }: Asked, chain: Chain): PolicyTerms {
  const [{ credential, ttlSeconds }, issuers] = [policy, issuersOn(policy, chain)];
  // The contracts read zero as the `credential` circuit's key.
  if (keyId === ZERO_HASH) throw refusal(errors, "unknown_key");
  if (credential && issuers.length === 0)
    throw explained("invalid_terms", `the policy has no issuer on ${chain.deployment.name}`);
  if (!credential && scope !== undefined)
    throw failure("invalid_request", "scope: counts a credential's uses, and the policy has no credential");
  const ages = { maxProofAge: ttlSeconds, maxRootAge: credential?.maxRootAge ?? 0 };
  return { policy: summaryOf(policy), keyId, scope, issuers, ...ages };
}

/** Whoever made a solo key could pass any request under it. Only the manifest can say that a key is not one. */
export function checkPolicyKey(deployment: Deployment, { policy, keyId }: Pick<PolicyTerms, "policy" | "keyId">): void {
  const listed = deployment.policies?.[policy.hash];
  if (!isMainnet(deployment) || (listed?.keyId === keyId && listed.setup === "ceremony")) return;
  throw failure(
    "mainnet_refused",
    `${deployment.name} is a mainnet, and so takes no solo key; give the ceremony of ${policy.id} to proofrail deploy --keys, which lists it in the manifest`,
  );
}

/**
 * Throws unless a request asks for this policy, under this key, on the policy's own terms. The contracts store whatever
 * its owner says of these, so check it before you rely on another's request.
 */
export function checkPolicyRequest(
  chain: Chain,
  request: CredentialRequest,
  { policy, keyId }: Omit<Asked, "scope">,
): asserts request is CredentialRequest & PolicyTerms {
  if (!("policy" in request)) throw failure("wrong_policy", "the request is for conditions, and not for a policy");
  if (request.policy.hash !== policyHashOf(policy))
    throw failure("wrong_policy", `the request is for a ${describeSummary(request.policy)}, with another hash`);
  if (request.keyId !== keyId.toLowerCase())
    throw failure("wrong_policy", `the request is for the key ${request.keyId}`);
  const expected = termsOf({ policy, keyId }, chain);
  for (const field of ["policy", "issuers", "maxProofAge", "maxRootAge"] as const)
    if (stringifyJson(request[field]) !== stringifyJson(expected[field]))
      throw explained("unreadable_request", `the request has this policy's hash, but misstates it in ${field}`);
}
