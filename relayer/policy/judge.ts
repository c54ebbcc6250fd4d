// A proof, against a stored policy and the key that was made for it here.
import { explained } from "../../sdk/credential/errors.ts";
import { failure, within } from "../../sdk/errors.ts";
import { type Audience, isChallengeOf, readPolicyProof } from "../../sdk/policy/proof.ts";
import { type PolicyVerdict, type ValidVerdict, verifyPolicyProof } from "../../sdk/policy/verify.ts";
import type { Caller } from "../access/caller.ts";
import type { Context } from "../context.ts";
import { findNetwork } from "../network.ts";
import { type Found, findCompiled, keyOf } from "./store.ts";

const headingOf = (proof: object): ReturnType<typeof readPolicyProof> => within("proof", () => readPolicyProof(proof));

/** @param only The one network whose issuers count. By default, the proof chooses among the policy's. */
export async function judge(
  { database, networks }: Context,
  { policy, stored }: Found,
  proof: object,
  audience: Audience,
  only?: string,
): Promise<PolicyVerdict> {
  const network = only ?? headingOf(proof).network;
  if (policy.credential && network === undefined) throw failure("malformed_proof", "proof: network: is required");
  const chain = policy.credential && findNetwork(networks, `${network}`).chain;
  return verifyPolicyProof(policy, await keyOf(database, stored.hash), proof, { ...audience, chain });
}

export interface OwnProof extends Found {
  keyId: string;
  audience: Audience;
  verdict: ValidVerdict;
}

/**
 * Throws unless the proof holds, and was made for this caller at this relayer. So nobody who is shown a proof can share
 * it as their own, or have a credential issued from it.
 * @param domains The names by which callers reach this relayer.
 */
export async function judgeOwn(context: Context, domains: string[], proof: object, caller: Caller): Promise<OwnProof> {
  const { policyHash, madeFor: audience } = headingOf(proof);
  if (!audience || !domains.includes(audience.domain) || !isChallengeOf(audience.challenge, caller.id))
    throw explained(
      "invalid_proof",
      `it must be made for the domain ${domains[0]}, and for a challenge of ${caller.id}, a space and a nonce`,
    );
  const found = await findCompiled(context.database, policyHash);
  const verdict = await judge(context, found, proof, audience);
  if (!verdict.valid) throw explained("invalid_proof", verdict.reason);
  return { ...found, audience, verdict };
}
