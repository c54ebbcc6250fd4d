// What a verifier off chain asks, once.
import { utf8ToBytes } from "@noble/hashes/utils.js";
import { z } from "zod";
import { hashToField } from "../crypto/field.ts";
import { type AddressSchema, anyAddress } from "../modules/module.ts";
import { type Answer, answerSchema } from "./fields.ts";
import { type Query, type QuerySignals, querySignals } from "./query.ts";
import { requestShape } from "./request.ts";
import type { Scalar } from "./values.ts";

const USUAL_PROOF_AGE = 600;

export const domainField: z.ZodString = z
  .string()
  .trim()
  .toLowerCase()
  .regex(/^[a-z\d][a-z\d.:/_-]{0,199}$/, "expected a name such as bank.example")
  .describe("Who asks, as the holder knows them");

export const challengeIdField: z.ZodString = z
  .string()
  .regex(/^[\w-]{1,128}$/, "expected the `challenge` that POST /v1/credentials/challenges gave");

export const challengeRequestSchema = (address: AddressSchema) =>
  z.strictObject({ network: z.string().describe("Where the issuers are"), ...requestShape(address, USUAL_PROOF_AGE) });
export type ChallengeRequest = z.output<ReturnType<typeof challengeRequestSchema>>;

export const challengeSchema = z.object({
  formatVersion: z.literal(1, "this version reads format 1").default(1),
  challenge: challengeIdField,
  domain: domainField,
  expiresAt: z.iso.datetime(),
  verifier: z.string().describe("The caller that made it, as a holder names it to share a credential"),
  request: challengeRequestSchema(anyAddress).optional().describe("For a proof. Without one, it is for a presentation"),
});
export type Challenge = z.input<typeof challengeSchema>;

export const challengeProofSchema = (address: AddressSchema) =>
  z.strictObject({
    formatVersion: z.literal(1, "this version reads format 1"),
    challenge: challengeIdField,
    answer: answerSchema(address),
    claims: z.record(z.string(), z.union([z.string(), z.int(), z.boolean()])).describe("Those that it discloses"),
  });

export interface ChallengeProof {
  formatVersion: 1;
  challenge: string;
  answer: Answer;
  claims: Record<string, Scalar>;
}

/** Scopes are a domain's own. No chain's asker starts with these bytes. */
export function challengeSignals(domain: string, query: Query): QuerySignals {
  return querySignals(query, utf8ToBytes(`proofrail/domain/v1 ${domain}`));
}

export function challengeBinding({ challenge, domain }: { challenge: string; domain: string }): bigint {
  return hashToField(`proofrail/challenge/v1 ${challenge} ${domain}`);
}
