// What the data models 1.1 and 2.0 require of a credential and of a presentation.
import { z } from "zod";
import { VC_CONTEXT } from "../../../sdk/credential/credential.ts";
import { isRecord } from "../../../sdk/parsing/json.ts";
import { parseFields } from "../../../sdk/parsing/schema.ts";
import { malformed } from "./findings.ts";
import type { Document, Secured } from "./secured.ts";

const VC_CONTEXT_V1 = "https://www.w3.org/2018/credentials/v1";
const MAX_VALUES = 500;
const MAX_CONTEXTS = 8;

/** JSON-LD lets one thing stand for a list of it. */
const oneOrMore = <Item extends z.ZodType>(item: Item) =>
  z.preprocess((value) => (value === undefined || Array.isArray(value) ? value : [value]), z.array(item).min(1));

export const idOf = (node: unknown): unknown => (isRecord(node) ? node.id : node);

const url = z
  .string()
  .max(2000)
  .regex(/^[a-z][a-z\d+.-]*:[!-~]+$/i, "expected a URL or a DID");
const party = z.preprocess(idOf, url);
export const timeField = z.iso
  .datetime({ offset: true, error: "expected a time with its zone, such as 2026-04-12T08:30:00Z" })
  .transform((text) => Date.parse(text));
const context = oneOrMore(z.unknown()).refine(
  ([first]) => first === VC_CONTEXT || first === VC_CONTEXT_V1,
  `must begin with ${VC_CONTEXT} or ${VC_CONTEXT_V1}`,
);
const typesWith = (base: string) =>
  oneOrMore(z.string().max(200)).refine((types) => types.includes(base) && types.length <= 20, `must include ${base}`);

const credentialSchema = z.object({
  "@context": context,
  id: z.string().optional(),
  type: typesWith("VerifiableCredential"),
  issuer: party,
  validFrom: timeField.optional(),
  validUntil: timeField.optional(),
  issuanceDate: timeField.optional(),
  expirationDate: timeField.nullish(),
  credentialSubject: oneOrMore(z.looseObject({})).refine((all) => all.length === 1, "one subject is read, not several"),
  credentialStatus: oneOrMore(z.looseObject({ type: z.string() }))
    .refine((all) => all.length <= 8, "at most 8 are read")
    .optional(),
});

const issuedSchema = z.object({ iat: z.number().min(0).max(1e12) });

export interface CredentialForm {
  id?: string;
  types: string[];
  issuer: string;
  /** In milliseconds, and both inside its validity. */
  from?: number;
  until?: number;
  subject: Document;
  statuses: (Document & { type: string })[];
  /** A JWT's `status` claim: each mechanism's entry, by its name. */
  tokenStatus?: Document;
}

export function readCredentialForm({ document, from, until, jwtClaims }: Secured): CredentialForm {
  const it = parseFields(credentialSchema, document);
  const starts = [it.validFrom, it.issuanceDate, from].filter((time) => typeof time === "number");
  const ends = [it.validUntil, it.expirationDate, until === undefined ? until : until - 1].filter(
    (time) => typeof time === "number",
  );
  if (it["@context"][0] === VC_CONTEXT_V1 && starts.length === 0) {
    // did-jwt-vc writes no date unless it is given one, and other libraries write only `iat`.
    if (!jwtClaims) throw malformed("issuanceDate: is required");
    if (jwtClaims.iat !== undefined) starts.push(1000 * parseFields(issuedSchema, jwtClaims).iat);
  }
  return {
    id: it.id,
    types: it.type,
    issuer: it.issuer,
    from: starts.length > 0 ? Math.max(...starts) : undefined,
    until: ends.length > 0 ? Math.min(...ends) : undefined,
    subject: it.credentialSubject[0] as Document,
    statuses: it.credentialStatus ?? [],
    tokenStatus: isRecord(jwtClaims?.status) ? jwtClaims.status : undefined,
  };
}

const presentationSchema = z.object({
  "@context": context,
  type: typesWith("VerifiablePresentation"),
  holder: party,
  verifiableCredential: oneOrMore(z.unknown()).refine((all) => all.length === 1, "one is verified at a time"),
});

export function readPresentationForm({ document }: Secured): { holder: string; credential: unknown } {
  const { holder, verifiableCredential } = parseFields(presentationSchema, document);
  return { holder, credential: verifiableCredential[0] };
}

/** Bounds the work of a signature's check, before any of it is done. */
export function checkSize(document: Document, most = MAX_VALUES): void {
  const values: unknown[] = [document];
  for (const value of values) {
    if (isRecord(value) && [value["@context"]].flat().length > MAX_CONTEXTS)
      throw malformed(`a document may have at most ${MAX_CONTEXTS} contexts`);
    if (typeof value === "bigint") throw malformed("a number is too large for JSON to carry exactly");
    if (typeof value !== "object" || value === null) continue;
    const members = Object.values(value);
    if (values.length + members.length > most) throw malformed(`a document may hold at most ${most} values`);
    values.push(...members);
  }
}
