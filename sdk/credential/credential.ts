// A W3C Verifiable Credential 2.0 that the `credential` circuit can also prove facts about.
import { bytesToNumberBE } from "@noble/curves/utils.js";
import { randomBytes } from "@noble/hashes/utils.js";
import { poseidon7 } from "poseidon-lite/poseidon7";
import { z } from "zod";
import type { Hex } from "../crypto/bytes.ts";
import { isSigned, type PublicKey, type Signature } from "../crypto/eddsa.ts";
import { domainTag, FIELD_ORDER } from "../crypto/field.ts";
import { deploymentSchema } from "../deployment/manifest.ts";
import { ProofrailError } from "../errors.ts";
import { checkFormatVersion } from "../parsing/format-version.ts";
import { isRecord } from "../parsing/json.ts";
import { decimalBelow, parseFields } from "../parsing/schema.ts";
import { type Claims, ClaimTree, nameHash } from "./claims.ts";
import { integrityProofSchema, secure, signerOf } from "./data-integrity.ts";
import { explained } from "./errors.ts";
import { typeField } from "./fields.ts";
import { type CredentialKey, didField, issuerKeyIdOf } from "./keys.ts";

export const VC_CONTEXT = "https://www.w3.org/ns/credentials/v2";
export const STATUS_TYPE = "ProofrailRevocationList";
const CREDENTIAL_VERSION = 1;
/** The circuit's last second, for a credential that does not expire. */
const NEVER = 2n ** 40n - 1n;
/** A new credential is valid from this long ago, since a chain's clock can be behind. */
const CLOCK_DRIFT = 300;

const element = decimalBelow(FIELD_ORDER);
const time = z.iso.datetime({ precision: 0 }).refine((text) => text >= "1970", "expected a time from 1970");

export const holderSchema = z.object({ did: didField, holderKey: element });

/** Where an issuer's keys and revocations are: its account on one network. */
export const registrySchema = z.object({ network: deploymentSchema.shape.name, issuer: z.string().min(1).max(64) });
export type Registry = z.infer<typeof registrySchema>;
export const registriesField: z.ZodArray<typeof registrySchema> = z.array(registrySchema).min(1).max(8);

export const credentialSchema = z.looseObject({
  "@context": z.tuple([z.literal(VC_CONTEXT)], z.string()),
  id: z.string().regex(/^urn:uuid:[\da-f-]{36}$/),
  type: z.tuple([z.literal("VerifiableCredential"), typeField]),
  issuer: didField,
  validFrom: time,
  validUntil: time.optional(),
  credentialSubject: z.looseObject({ id: didField }),
  credentialStatus: z
    .array(registrySchema.extend({ type: z.literal(STATUS_TYPE) }))
    .min(1)
    .max(8),
  /** For the circuit. The Data Integrity proof covers it. */
  proofrail: z.object({
    formatVersion: z.literal(CREDENTIAL_VERSION),
    serial: decimalBelow(2n ** 64n),
    holderKey: element,
    issuerKey: z.tuple([element, element]),
    signature: z.tuple([element, element, element]),
  }),
  proof: integrityProofSchema,
});
export type Credential = z.infer<typeof credentialSchema>;

const issuanceSchema = z.strictObject({
  type: typeField,
  holder: holderSchema,
  claims: z.custom<Claims>(),
  registries: registriesField,
  /** By default, random, so that the revoked ones tell nothing of how many were issued, or when. */
  serial: decimalBelow(2n ** 64n).optional(),
  /** Unix seconds. By default, five minutes ago. */
  validFrom: z.int().min(0).max(1e11).optional(),
  /** Its last second. By default, it never expires. */
  validUntil: z.int().min(0).max(1e11).optional(),
});
export type Issuance = z.input<typeof issuanceSchema>;

/** The circuit's private inputs that the issuer signs, and who signed. */
export interface SignedFacts {
  credentialType: bigint;
  claimsRoot: bigint;
  validFrom: bigint;
  validUntil: bigint;
  holderKey: bigint;
  serial: bigint;
}

export function credentialHash(it: SignedFacts): bigint {
  const { claimsRoot, credentialType, validFrom, validUntil, holderKey, serial } = it;
  const tag = domainTag("proofrail/credential/v1");
  return poseidon7([tag, claimsRoot, credentialType, validFrom, validUntil, holderKey, serial]);
}

function factsOf(
  { type, validFrom, validUntil }: Pick<Credential, "type" | "validFrom" | "validUntil">,
  { serial, holderKey }: { serial: string; holderKey: string },
  tree: ClaimTree,
): SignedFacts {
  const seconds = (text: string): bigint => BigInt(Date.parse(text) / 1000);
  return {
    credentialType: nameHash("type", type[1]),
    claimsRoot: tree.root,
    validFrom: seconds(validFrom),
    validUntil: validUntil === undefined ? NEVER : seconds(validUntil),
    holderKey: BigInt(holderKey),
    serial: BigInt(serial),
  };
}

/** Signs twice: for the circuit, and for any verifier of Data Integrity proofs. Keep `proofrail.serial`, to revoke it. */
export function issueCredential(key: CredentialKey, issuance: Issuance): Credential {
  const { type, holder, claims, registries, validUntil, ...rest } = parseFields(issuanceSchema, issuance);
  const { validFrom = Math.floor(Date.now() / 1000) - CLOCK_DRIFT } = rest;
  if (validUntil !== undefined && validUntil < validFrom)
    throw explained("invalid_credential", "validUntil: is before validFrom");
  const spell = (seconds: number): string => new Date(seconds * 1000).toISOString().replace(".000", "");
  const tree = new ClaimTree(claims);
  const body = {
    "@context": [VC_CONTEXT, "https://www.w3.org/ns/credentials/undefined-terms/v2"] as Credential["@context"],
    id: `urn:uuid:${crypto.randomUUID()}`,
    type: ["VerifiableCredential", type] as Credential["type"],
    issuer: key.did,
    validFrom: spell(validFrom),
    ...(validUntil !== undefined && { validUntil: spell(validUntil) }),
    credentialSubject: { id: holder.did, ...structuredClone(claims) },
    credentialStatus: registries.map((it) => ({ type: STATUS_TYPE, ...it }) as const),
  };
  const own = { serial: rest.serial ?? `${bytesToNumberBE(randomBytes(8))}`, holderKey: holder.holderKey };
  const proofrail = {
    formatVersion: CREDENTIAL_VERSION,
    ...own,
    issuerKey: key.issuerKey().map(String),
    signature: key.signForCircuit(credentialHash(factsOf(body, own, tree))).map(String),
  } as Credential["proofrail"];
  return secure(key, { ...body, proofrail }, { proofPurpose: "assertionMethod" });
}

export interface OpenedCredential {
  credential: Credential;
  claims: Claims;
  tree: ClaimTree;
  facts: SignedFacts;
  issuerKey: PublicKey;
  keyId: Hex;
  signature: Signature;
}

/** Checks its form and both signatures. Who the issuer is, its dates and its status are for the caller to judge. */
export function openCredential(json: unknown): OpenedCredential {
  checkFormatVersion(isRecord(json) ? json.proofrail : undefined, "the credential", CREDENTIAL_VERSION);
  const credential = checkForm(json);
  if (signerOf(credential) !== credential.issuer || credential.proof.proofPurpose !== "assertionMethod")
    throw explained(
      "invalid_credential",
      "the credential's Data Integrity proof is not its issuer's, or it was changed",
    );
  const { id: _, ...claims } = credential.credentialSubject;
  const tree = new ClaimTree(claims);
  const facts = factsOf(credential, credential.proofrail, tree);
  const issuerKey = credential.proofrail.issuerKey.map(BigInt) as unknown as PublicKey;
  const signature = credential.proofrail.signature.map(BigInt) as unknown as Signature;
  if (!isSigned(issuerKey, credentialHash(facts), signature))
    throw explained("invalid_credential", "the credential's signature for the circuit is not of its claims");
  return { credential, claims: claims as Claims, tree, facts, issuerKey, keyId: issuerKeyIdOf(issuerKey), signature };
}

/** Gives the very object, since a parsed copy would lose what the signature covers. */
function checkForm(json: unknown): Credential {
  try {
    parseFields(credentialSchema, json);
    return json as Credential;
  } catch (error) {
    throw error instanceof ProofrailError ? explained("invalid_credential", error.message, error.details) : error;
  }
}

/** The whole credential, for one verifier and one challenge. Unlike a proof, it shows every claim. */
export function presentCredential(
  key: CredentialKey,
  credential: object,
  { challenge, domain }: { challenge: string; domain: string },
): object {
  const presentation = {
    "@context": [VC_CONTEXT],
    type: ["VerifiablePresentation"],
    holder: key.did,
    verifiableCredential: [credential],
  };
  return secure(key, presentation, { proofPurpose: "authentication", challenge, domain });
}
