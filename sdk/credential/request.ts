// A request as the chains store it.

import { concatBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import { z } from "zod";
import { fromHex, type Hex, keccak, toWords, ZERO_HASH } from "../crypto/bytes.ts";
import { accountBinding, addressWords, moduleWords } from "../deployment/binding.ts";
import type { Deployment } from "../deployment/manifest.ts";
import { failure, ProofrailError } from "../errors.ts";
import { type AddressSchema, anyAddress, refusal } from "../modules/module.ts";
import { checkFormatVersion } from "../parsing/format-version.ts";
import { parseJson } from "../parsing/json.ts";
import { durationField, integerField, parseFields } from "../parsing/schema.ts";
import { errors } from "./errors.ts";
import { describeSummary, policyDigest, summarySchema } from "./policy-summary.ts";
import {
  describeQuery,
  describeScope,
  disclosedPaths,
  type Query,
  type QuerySignals,
  queryShape,
  querySignals,
  scopeField,
  scopeSignal,
} from "./query.ts";
import { registryOf } from "./registry.ts";

const DOCUMENT_VERSION = 1;
const MAX_DOCUMENT_BYTES = 4096;
const MAX_ISSUERS = 8;
const USUAL_ROOT_AGE = 300;

/** @param usualProofAge In seconds. */
export const requestShape = (address: AddressSchema, usualProofAge: number) => ({
  issuers: z.array(address).min(1).max(MAX_ISSUERS).describe("The accounts whose credentials it accepts"),
  ...queryShape,
  maxProofAge: durationField(`Seconds for which a proof counts; by default, ${usualProofAge}`).default(usualProofAge),
  maxRootAge: integerField(
    `Seconds for which a revocation root, and a pass under it, counts once its issuer has replaced it; by default, ${USUAL_ROOT_AGE}`,
    0,
    2 ** 32 - 1,
  ).default(USUAL_ROOT_AGE),
});
export type RequestTerms = z.output<z.ZodObject<ReturnType<typeof requestShape>>>;

const policyTermsSchema = z.object({
  policy: summarySchema,
  keyId: z
    .string()
    .describe("Whoever made this key could forge a pass, and only the owner says that it is the policy's"),
  scope: scopeField,
  issuers: z.array(z.string()),
  maxProofAge: z.int(),
  maxRootAge: z.int(),
});
export type PolicyTerms = z.output<typeof policyTermsSchema>;

const heading = { requestId: z.string(), owner: z.string() };
export const requestSchema = z.union([
  z.object({ ...heading, ...requestShape(anyAddress, 1), maxProofAge: z.int(), maxRootAge: z.int() }),
  z.object({ ...heading, ...policyTermsSchema.shape }),
]);
export type CredentialRequest = z.output<typeof requestSchema>;

export interface StoredRequest {
  owner: string;
  terms: { digest: string | bigint; maxProofAge: number; maxRootAge: number; circuitKeyId: Hex; issuers: string[] };
  document: Uint8Array;
}

const versioned = { formatVersion: z.literal(DOCUMENT_VERSION) };
const documentSchema = z.union([
  z.strictObject({ ...versioned, ...queryShape }),
  z.strictObject({ ...versioned, policy: summarySchema, scope: scopeField }),
]);
type Asked = Query | Pick<PolicyTerms, "policy" | "scope">;

/** Scopes are an owner's own, on one chain. */
function askerOf(deployment: Deployment, owner: string): Uint8Array {
  return concatBytes(moduleWords(registryOf(deployment), "credential"), addressWords(deployment.family, owner));
}

export function requestScope(deployment: Deployment, { owner, scope }: { owner: string; scope?: string }): bigint {
  return scopeSignal(scope, askerOf(deployment, owner));
}

export function requestSignals(deployment: Deployment, request: Query & { owner: string }): QuerySignals {
  return querySignals(request, askerOf(deployment, request.owner));
}

function digestOf(deployment: Deployment, owner: string, asked: Asked): bigint {
  if (!("policy" in asked)) return requestSignals(deployment, { ...asked, owner }).request;
  return policyDigest(asked.policy, { isGate: true, scope: requestScope(deployment, { ...asked, owner }) });
}

export function storeRequest(
  deployment: Deployment,
  owner: string,
  request: RequestTerms | PolicyTerms,
): StoredRequest {
  const { issuers, scope, maxProofAge, maxRootAge } = request;
  const [asked, circuitKeyId] =
    "policy" in request
      ? [{ policy: request.policy, scope }, request.keyId as Hex]
      : [{ type: request.type, conditions: request.conditions, scope }, ZERO_HASH];
  const document = utf8ToBytes(JSON.stringify({ formatVersion: DOCUMENT_VERSION, ...asked }));
  if (document.length > MAX_DOCUMENT_BYTES) throw refusal(errors, "invalid_terms", { bytes: document.length });
  const digest = digestOf(deployment, owner, asked);
  return { owner, terms: { digest, maxProofAge, maxRootAge, circuitKeyId, issuers }, document };
}

export function requestIdOf(deployment: Deployment, { owner, terms, document }: StoredRequest): Hex {
  return keccak(
    moduleWords(registryOf(deployment), "credential"),
    addressWords(deployment.family, owner),
    toWords([terms.digest, terms.maxProofAge, terms.maxRootAge, terms.circuitKeyId].map(BigInt)),
    fromHex(keccak(document)),
    addressWords(deployment.family, ...terms.issuers),
  );
}

/** The contracts take any document. One that is not what the terms ask is refused here, before anyone relies on it. */
export function readRequest(deployment: Deployment, requestId: string, stored: StoredRequest): CredentialRequest {
  const { owner, terms } = stored;
  const { digest, circuitKeyId: keyId, ...rest } = terms;
  if (requestIdOf(deployment, stored) !== requestId.toLowerCase())
    throw failure("node_unavailable", `the node gave another request than ${requestId}`);
  const asked = readDocument(stored.document);
  if (!asked || !fitsKey(asked, terms) || digestOf(deployment, owner, asked) !== BigInt(digest))
    throw refusal(errors, "unreadable_request", { requestId });
  return { requestId, owner, ...rest, ...("policy" in asked ? { ...asked, keyId } : asked) };
}

/** Conditions mean something only under the `credential` circuit's key, and a scope only with a credential. */
function fitsKey(asked: Asked, { circuitKeyId, issuers }: StoredRequest["terms"]): boolean {
  if (!("policy" in asked)) return circuitKeyId === ZERO_HASH;
  const fitsIssuers = asked.policy.needsCredential ? issuers.length > 0 : issuers.length === 0 && !asked.scope;
  return circuitKeyId !== ZERO_HASH && fitsIssuers;
}

function readDocument(document: Uint8Array): Asked | undefined {
  try {
    const json = parseJson(document);
    checkFormatVersion(json, "the request", DOCUMENT_VERSION);
    const { formatVersion: _, ...asked } = parseFields(documentSchema, json);
    return asked;
  } catch (error) {
    if (!(error instanceof ProofrailError) || error.code === "unsupported_version") throw error;
    return undefined;
  }
}

/** What follows "a", for a person who is about to ask it, or to answer it. */
export function describeRequest(asked: Asked): string {
  return "policy" in asked ? describeSummary(asked.policy) + describeScope(asked.scope) : describeQuery(asked);
}

/** In the order of an answer's `disclosed`. */
export function disclosedNames(asked: Asked): string[] {
  return "policy" in asked ? asked.policy.outputs : disclosedPaths(asked);
}

export interface Bound {
  requestId: string;
  account: string;
  /** One that embeds the check. By default, the shared gate. */
  contract?: string;
  /** What else that contract binds a proof to. */
  action?: string;
}

export function answerBinding(deployment: Deployment, bound: Bound): bigint {
  const { requestId, account, contract = deployment.contracts.credential as string, action = ZERO_HASH } = bound;
  return accountBinding(deployment, contract, account, keccak(fromHex(requestId), fromHex(action)));
}
