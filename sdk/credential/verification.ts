// The request and the answer of POST /v1/credentials/verify.
import { z } from "zod";
import { challengeIdField } from "./challenge.ts";

export const REASON_CODES = [
  ...["invalid_signature", "invalid_proof", "credential_expired", "credential_not_yet_valid", "credential_revoked"],
  ...["untrusted_issuer", "challenge_mismatch", "status_unavailable", "malformed"],
] as const;
export type ReasonCode = (typeof REASON_CODES)[number];

export const CHECKS = [
  ...["form", "signature", "key", "issuer", "dates", "status"],
  ...["holder", "domain", "challenge", "nullifier"],
] as const;
export type CheckName = (typeof CHECKS)[number];

export const SUBJECTS = ["proof", "credential", "presentation", "credentialId"] as const;

const document = z.union([z.looseObject({}), z.string()]);

export const verifySchema = z.strictObject({
  proof: z.looseObject({}).optional().describe("A holder's answer to a challenge that has a request"),
  credential: document.optional().describe("A whole credential: JSON with a Data Integrity proof, a JWT or an SD-JWT"),
  presentation: document
    .optional()
    .describe("A presentation of one credential, in either form, or an SD-JWT with its key binding"),
  credentialId: z
    .string()
    .regex(/^[!-~]{1,100}$/, "expected a credential's id")
    .optional()
    .describe("Of one that its holder has shared with the caller"),
  challenge: challengeIdField
    .optional()
    .describe("For a proof or a presentation: the one that you gave this holder, from your own records"),
});
export type VerifyRequest = Omit<z.input<typeof verifySchema>, "proof" | "credential" | "presentation"> & {
  proof?: object;
  credential?: object | string;
  presentation?: object | string;
};

/** What is kept for audit. */
export const auditSchema = z.object({
  verificationId: z.string(),
  verifiedAt: z.iso.datetime(),
  valid: z.boolean(),
  status: z.enum(["active", "expired", "revoked", "invalid"]),
  reasonCode: z.enum(REASON_CODES).optional(),
  given: z.enum(SUBJECTS),
  issuer: z.string().nullable().describe("Null until a key with the right to sign for it is found"),
  types: z.array(z.string()),
  checks: z
    .array(z.object({ check: z.enum(CHECKS), result: z.enum(["passed", "failed", "skipped"]) }))
    .describe("Each that this kind of thing has. Those after a failure are skipped, as is one with nothing to check"),
  freshness: z.object({
    validFrom: z.string().nullable(),
    validUntil: z.string().nullable(),
    provedAt: z.string().nullable(),
    statusCheckedAt: z.string().nullable().describe("When the status that was relied on was read, or was replaced"),
  }),
  rulesVersion: z.string().describe("Changes with the rules, and with the operator's settings for credentials"),
});
export type Audit = z.infer<typeof auditSchema>;

export const verificationSchema = auditSchema.extend({
  reason: z.string().optional().describe("The cause, in words"),
  claims: z.record(z.string(), z.unknown()).nullable().describe("Those that may be relied on. Null unless it is valid"),
  conditions: z.array(z.looseObject({})).optional().describe("For a valid proof: those that it has shown to hold"),
  nullifier: z.string().optional().describe("For a valid proof whose request has a scope"),
});
export type Verification = z.infer<typeof verificationSchema>;
