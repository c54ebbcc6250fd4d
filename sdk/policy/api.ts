// The requests and the answers of a relayer's routes below /v1/policies.
import { z } from "zod";
import { cursorField, limitField } from "../client/paging.ts";
import { requestIdField } from "../credential/fields.ts";
import { dottedName, summarySchema } from "../credential/policy-summary.ts";
import type { Hex } from "../crypto/bytes.ts";
import { anyAddress } from "../modules/module.ts";
import { audienceSchema } from "./proof.ts";
import { policyVerdictSchema, validVerdictSchema } from "./verify.ts";

export const policyName: z.ZodString = z
  .string()
  .regex(/^\w[\w.@+-]{0,199}$/, "expected a policy's hash, its id@version, or its id")
  .describe("A stored policy: its hash, its id@version, or its id for the version that was stored last");

const policyJson = z.looseObject({}).describe("A policy's JSON");
const policyOrName = z.union([policyJson, policyName], { error: "expected a policy's JSON, or a stored one's name" });
const proofJson = z.looseObject({}).describe("From a proving job, or from `proofrail policy prove`");

export const jwtHashField: z.ZodType<Hex, string> = z
  .string()
  .regex(/^(0x)?[\da-fA-F]{64}$/, "expected a SHA-256, in hex")
  .describe("The SHA-256 of the whole JWT")
  .transform((text): Hex => `0x${text.slice(-64).toLowerCase()}`);

const paging = { cursor: cursorField(/^\d{1,15}$/), limit: limitField };

export const POLICY_REQUESTS = {
  validate: z.strictObject({ policy: policyJson }),
  explain: z.strictObject({ policy: policyOrName }),
  create: z.strictObject({ policy: policyJson }),
  compile: z.strictObject({ policy: policyOrName }),
  list: z.strictObject({ namespace: dottedName.optional().describe("Only those in it, or below it"), ...paging }),
  prove: z.strictObject({
    policy: policyName,
    inputs: z.record(z.string(), z.unknown()).describe("A value for each input, by its id"),
    audience: audienceSchema
      .optional()
      .describe(
        "For a verifier off chain. With neither this nor `request`, it is for you to share or have issued here",
      ),
    request: z
      .strictObject({ network: z.string(), requestId: requestIdField, account: anyAddress })
      .optional()
      .describe("For the gate. The result then has the fields of `credential/submit`"),
  }),
  verify: z.strictObject({
    policy: policyName,
    proof: proofJson,
    audience: audienceSchema,
    network: z.string().optional().describe("Where to read the issuer's revocations. By default, where the proof says"),
  }),
  issue: z.strictObject({
    proof: proofJson,
    subject: z
      .string()
      .regex(/^[a-zA-Z][a-zA-Z\d+.-]{0,30}:[!-~]{1,200}$/, "expected a DID or a URL")
      .optional()
      .describe("Whom it is about, on your word alone"),
  }),
  share: z.strictObject({
    proof: proofJson,
    verifier: z
      .string()
      .regex(/^(key|wallet):[\w:-]{1,120}$/, "expected a caller's id, such as key:3f9a1c0b7d2e")
      .describe("The caller who may read it, as its own /v1/whoami names it"),
    days: z.int().min(1).max(3650).default(30),
  }),
  shares: z.strictObject(paging),
};
export type PolicyRequest<Name extends keyof typeof POLICY_REQUESTS> = z.input<(typeof POLICY_REQUESTS)[Name]>;

export const explanationSchema = z.object({
  policyHash: z.string(),
  selfDeclared: z.array(z.string()),
  lines: z.array(z.string()),
});
export type Explanation = z.infer<typeof explanationSchema>;

export const storedPolicySchema = z.object({
  ...summarySchema.shape,
  namespace: z.string(),
  keyId: z.string().nullable().describe("Null until it is compiled"),
  createdAt: z.iso.datetime(),
});
export type StoredPolicy = z.infer<typeof storedPolicySchema>;

/** The result of a `policy` job. */
export interface CompiledPolicy {
  policyId: string;
  policyHash: string;
  keyId: string;
  constraints: number;
  selfDeclared: string[];
  /** Each is at /v1/policies/{policy}/files/{file}. */
  files: string[];
}

export const shareSchema = z.object({
  shareId: z.uuid(),
  policyId: z.string(),
  policyHash: z.string(),
  from: z.string(),
  verifier: z.string(),
  createdAt: z.iso.datetime(),
  expiresAt: z.iso.datetime(),
});
export type Share = z.infer<typeof shareSchema>;

export const openedShareSchema = shareSchema.extend({
  proof: z.looseObject({}),
  verdict: policyVerdictSchema.describe("As of now"),
});
export type OpenedShare = z.infer<typeof openedShareSchema>;

export const issuedSchema = z.object({
  jwt: z.string(),
  hash: z.string(),
  ...validVerdictSchema.pick({ outputs: true, selfDeclared: true }).shape,
  expiresAt: z.iso.datetime(),
});
export type IssuedCredential = z.infer<typeof issuedSchema>;

export const credentialStatusSchema = z.object({
  hash: z.string(),
  status: z.enum(["active", "revoked", "expired", "unknown"]).describe("Rely only on one that is active"),
  revokedAt: z.iso.datetime().nullable().describe("When it was revoked at this relayer"),
  reason: z.string().optional().describe("Where it has ended with the credential behind it"),
});
export type CredentialStatus = z.infer<typeof credentialStatusSchema>;
