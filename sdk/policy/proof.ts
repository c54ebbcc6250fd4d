// A proof of a policy, for one verifier off chain.
import { z } from "zod";
import type { Chain } from "../chains/chain.ts";
import { domainField } from "../credential/challenge.ts";
import { type Answer, answerSchema } from "../credential/fields.ts";
import { hashToField } from "../crypto/field.ts";
import { anyAddress } from "../modules/module.ts";
import { checkFormatVersion } from "../parsing/format-version.ts";
import { parseFields, randomNonce } from "../parsing/schema.ts";
import type { Policy } from "./format.ts";

export const PROOF_VERSION = 1;

export const audienceSchema = z.object({
  domain: domainField.describe("The verifier, as the prover knows it. Or one could pass on another's challenge"),
  challenge: z
    .string()
    .min(1, "is empty, so the proof could be used again")
    .max(256)
    .describe("The verifier's, new for each proof"),
});
/** Whom a proof is for. It holds for no other. */
export type Audience = z.infer<typeof audienceSchema>;

/** With a relayer's domain, for a proof that one caller alone can share there, or have issued. */
export const ownChallenge = (caller: string): string => `${caller} ${randomNonce()}`;

export const isChallengeOf = (challenge: string, caller: string): boolean => challenge.startsWith(`${caller} `);

export interface PolicyProof {
  formatVersion: typeof PROOF_VERSION;
  policyId: string;
  policyHash: string;
  /** Where the issuer is, for a policy with a credential. */
  network?: string;
  answer: Answer;
  /** A verifier checks the proof against its own domain and challenge, and never these. */
  madeFor: Audience;
  /** For a reader. A verifier takes these two from the proof and the policy. */
  outputs: object;
  selfDeclared: string[];
}

const proofSchema = z.object({
  formatVersion: z.literal(PROOF_VERSION),
  policyHash: z.string(),
  network: z.string().optional(),
  answer: answerSchema(anyAddress),
  madeFor: audienceSchema.optional(),
});

export function readPolicyProof(json: unknown): z.output<typeof proofSchema> {
  checkFormatVersion(json, "the proof", PROOF_VERSION);
  return parseFields(proofSchema, json, "malformed_proof");
}

export function audienceBinding(audience: Audience): bigint {
  const { domain, challenge } = parseFields(audienceSchema, audience);
  return hashToField(`proofrail/policy-challenge/v1 ${domain} ${challenge}`);
}

/** The accounts that a policy accepts on a chain. */
export function issuersOn(policy: Policy, chain: Chain): string[] {
  const here = policy.credential?.issuers.filter(({ network }) => network === chain.deployment.name) ?? [];
  return here.map(({ issuer }) => parseFields(chain.address, issuer));
}
