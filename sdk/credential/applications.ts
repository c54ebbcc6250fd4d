// The messages between a holder and an issuer, which a relayer carries. Each is signed by its sender's did:key.

import { utf8ToBytes } from "@noble/hashes/utils.js";
import { z } from "zod";
import { listOf } from "../client/api.ts";
import { cursorField, limitField } from "../client/paging.ts";
import { keccak } from "../crypto/bytes.ts";
import { failure } from "../errors.ts";
import { parseFields } from "../parsing/schema.ts";
import { credentialSchema, holderSchema } from "./credential.ts";
import { canonicalJson, integrityProofSchema, signerOf } from "./data-integrity.ts";
import { templateSchema } from "./template.ts";

export const APPLICATION_STATUSES = ["pending", "issued", "rejected"] as const;

const claims = z.record(z.string(), z.unknown());
export const templateIdField: z.ZodString = z.string().regex(/^[\da-f]{32}$/, "expected a template's id");
const applicationId = z.string().regex(/^[\da-f]{32}$/, "expected an application's id");
const idOf = (content: object): string => keccak(utf8ToBytes(canonicalJson(content))).slice(2, 34);

const signedSchema = z.looseObject({ message: z.string(), proof: integrityProofSchema });
export type SignedMessage = z.infer<typeof signedSchema>;

export const publishedTemplateSchema = templateSchema.extend({
  templateId: templateIdField,
  issuer: z.string().describe("The did:key that signed it"),
  signed: signedSchema.describe("The issuer's message, from which the rest follows"),
});
export type PublishedTemplate = z.output<typeof publishedTemplateSchema>;

/** From its issuer's own message, so that no relayer can change what an issuer signs. */
export function readPublished(signed: SignedMessage): PublishedTemplate {
  const issuer = signerOf(signed);
  if (!issuer || signed.message !== "define")
    throw failure("invalid_signature", "the template is not signed by its issuer");
  const template = parseFields(templateSchema, signed.template);
  return { templateId: idOf({ issuer, template }), issuer, ...template, signed };
}

export const applicationSchema = z.object({
  applicationId: z.string(),
  templateId: z.string(),
  status: z.enum(APPLICATION_STATUSES),
  createdAt: z.string(),
  holder: holderSchema,
  claims: claims.optional().describe("The holder's, until it is decided"),
  signed: signedSchema.optional().describe("The holder's message, until it is decided"),
  reason: z.string().optional().describe("For a rejection"),
  credentialId: z.string().optional(),
  serial: z.string().optional().describe("What revoking the credential takes"),
  credential: credentialSchema.optional().describe("Only for its holder"),
});
export type Application = z.infer<typeof applicationSchema>;

/** A hash of the holder's message, so that no relayer can put another application under an id that an issuer approved. */
export function applicationIdOf(signed: SignedMessage): string {
  return idOf(signed);
}

/** Whether all that a pending application shows is what its holder signed. */
export function isAsSigned({ applicationId, signed, templateId, holder, claims }: Application): boolean {
  if (!signed || signerOf(signed) !== holder.did) return false;
  const shown = { message: "apply", templateId, holderKey: holder.holderKey, claims, proof: signed.proof };
  return applicationIdOf(shown) === applicationId && applicationIdOf(signed) === applicationId;
}

const sharingSchema = z.object({ credentialId: z.string(), verifier: z.string(), expiresAt: z.string().nullable() });
const sharing = {
  applicationId,
  verifier: z
    .string()
    .regex(/^(anonymous|(key|wallet):[\w:-]{1,120})$/, "expected a challenge's `verifier`")
    .describe("A caller, as its challenges name it"),
};

/** By the last part of each one's path, below /v1/credentials/. */
export const MESSAGES = {
  define: {
    summary: "As an issuer, publish a template. The same one again has the same id",
    fields: { template: templateSchema },
    answer: publishedTemplateSchema,
  },
  apply: {
    summary: "As a holder, apply for a credential",
    fields: { templateId: templateIdField, holderKey: holderSchema.shape.holderKey, claims },
    answer: applicationSchema,
  },
  inbox: {
    summary: "As an issuer, list the applications for your templates, oldest first",
    fields: { status: z.enum(APPLICATION_STATUSES).optional(), cursor: cursorField(/^\d{1,15}$/), limit: limitField },
    answer: listOf(applicationSchema),
  },
  application: {
    summary: "As its holder or its issuer, read an application. Only the holder is given the credential",
    fields: { applicationId },
    answer: applicationSchema,
  },
  issue: {
    summary: "As an issuer, answer an application with the credential that you have signed",
    fields: { applicationId, credential: z.looseObject({}) },
    answer: applicationSchema,
  },
  reject: {
    summary: "As an issuer, turn an application down",
    fields: {
      applicationId,
      reason: z
        .string()
        .min(1)
        .max(500)
        .refine((it) => it.trim() !== "", "may not be blank"),
    },
    answer: applicationSchema,
  },
  share: {
    summary: "As a holder, let one caller verify your whole credential by its id",
    fields: { ...sharing, days: z.int().min(1).max(3650).default(30) },
    answer: sharingSchema,
  },
  unshare: { summary: "As a holder, end a sharing", fields: sharing, answer: sharingSchema },
  erase: {
    summary: "As a holder, have the relayer forget your claims and your credential, or withdraw a pending application",
    fields: { applicationId },
    answer: z.object({ applicationId: z.string() }),
  },
} as const;

export type MessageName = keyof typeof MESSAGES;
export type MessageFields<Name extends MessageName> = z.ZodObject<(typeof MESSAGES)[Name]["fields"]>;
export type MessageAnswer<Name extends MessageName> = z.output<(typeof MESSAGES)[Name]["answer"]>;
