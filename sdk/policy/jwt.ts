// A policy's result as a W3C Verifiable Credential 2.0 in a JWT, which a relayer signs once it has checked the proof.
import { sha256 } from "@noble/hashes/sha2.js";
import { utf8ToBytes } from "@noble/hashes/utils.js";
import { base64urlnopad } from "@scure/base";
import type { JSONWebKeySet } from "jose";
import { z } from "zod";
import { explained } from "../credential/errors.ts";
import { type Hex, toHex } from "../crypto/bytes.ts";
import { quote } from "../errors.ts";
import { isRecord, parseJson } from "../parsing/json.ts";
import { validVerdictSchema } from "./verify.ts";

export const JWT_HEADER = { alg: "ES256", typ: "vc+jwt", cty: "vc" } as const;
export const JWT_TYPE = "PolicyCredential";
export const JWT_STATUS_TYPE = "ProofrailHashStatus";
export const JWT_VERSION = 1;
const MAX_JWT_LENGTH = 65_536;

const subjectSchema = z.object({
  formatVersion: z.literal(JWT_VERSION),
  /** On the word of `requestedBy`, the relayer's caller that the proof was made for. */
  id: z.string().optional(),
  requestedBy: z.string(),
  provedAt: z.iso.datetime(),
  policy: z.object({ id: z.string(), version: z.string(), hash: z.string(), keyId: z.string() }),
  ...validVerdictSchema.pick({ outputs: true, selfDeclared: true }).shape,
  /** The issuer of the credential that gave the other inputs. */
  vouchedBy: z.object({ network: z.string(), issuer: z.string() }).optional(),
});
export type PolicySubject = z.infer<typeof subjectSchema>;

const payloadSchema = z.object({
  type: z.tuple([z.literal("VerifiableCredential"), z.literal(JWT_TYPE)]),
  iss: z.string(),
  exp: z.int(),
  credentialSubject: subjectSchema,
});

export type JwtVerdict =
  | { valid: false; hash: Hex; reason: string }
  | { valid: true; hash: Hex; issuer: string; expiresAt: string; subject: PolicySubject };

/** An editor or a mail program may have wrapped it. */
function compact(jwt: string): string {
  const text = jwt.length > MAX_JWT_LENGTH ? "" : jwt.replace(/\s/g, "");
  if (/^[\w-]+\.[\w-]+\.[\w-]+$/.test(text)) return text;
  throw explained(
    "invalid_credential",
    `expected a JWT: three parts in base64url, of at most ${MAX_JWT_LENGTH} in all`,
  );
}

/** By which its revocation is asked. A signature can be respelt, so a hash that is `unknown` is not one to rely on. */
export function jwtHashOf(jwt: string): Hex {
  return toHex(sha256(utf8ToBytes(compact(jwt))));
}

/** Checks nothing. */
export function parseJwt(jwt: string): { header: Record<string, unknown>; payload: Record<string, unknown> } {
  const [header, payload] = compact(jwt).split(".", 2).map(readPart);
  if (header && payload) return { header, payload };
  throw explained("invalid_credential", `the JWT's ${header ? "payload" : "header"} is not a JSON object`);
}

function readPart(part: string): Record<string, unknown> | undefined {
  try {
    const json = parseJson(base64urlnopad.decode(part));
    return isRecord(json) ? json : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Checks the signature, the form and the dates, but not revocation: `PolicyClient.verifyCredential` does that too.
 * @param jwks From the relayer that you trust, never from an address in the JWT.
 */
export async function verifyPolicyCredential(jwt: string, jwks: unknown): Promise<JwtVerdict> {
  const [hash, { createLocalJWKSet, jwtVerify }] = [jwtHashOf(jwt), await import("jose")];
  const options = { algorithms: [JWT_HEADER.alg], typ: JWT_HEADER.typ };
  let signed: unknown;
  try {
    signed = (await jwtVerify(compact(jwt), createLocalJWKSet(jwks as JSONWebKeySet), options)).payload;
  } catch (error) {
    const { code, message } = error as Error & { code?: string };
    if (code === "ERR_JWKS_INVALID") throw explained("invalid_key", 'jwks: expected a key set, { "keys": [...] }');
    return { valid: false, hash, reason: code === "ERR_JWT_EXPIRED" ? "it has expired" : message };
  }
  const { data, error } = payloadSchema.safeParse(signed);
  if (!data)
    return { valid: false, hash, reason: `it is not a ${JWT_TYPE}: see ${quote(error.issues[0]?.path.join("."))}` };
  const expiresAt = new Date(data.exp * 1000).toISOString();
  return { valid: true, hash, issuer: data.iss, expiresAt, subject: data.credentialSubject };
}
