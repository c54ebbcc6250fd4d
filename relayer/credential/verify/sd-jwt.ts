// SD-JWT (RFC 9901): an issuer's JWT of digests, the disclosures that its holder chose, and perhaps the holder's own JWT.
import { createHash } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import { Disclosure, unpackObj } from "@sd-jwt/core";
import { z } from "zod";
import { VC_CONTEXT } from "../../../sdk/credential/credential.ts";
import { quote, within } from "../../../sdk/errors.ts";
import { parseJson } from "../../../sdk/parsing/json.ts";
import { parseFields } from "../../../sdk/parsing/schema.ts";
import { malformed } from "./findings.ts";
import { checkSize } from "./form.ts";
import { type Jwt, readClaims, readJwt, securedBy } from "./jws.ts";
import { openPayload, SHORT } from "./jwt.ts";
import type { Document, Role, Secured } from "./secured.ts";

const HASHES = ["sha-256", "sha-384", "sha-512", "sha3-256", "sha3-384", "sha3-512"] as const;
/** Of the JWT and its disclosures together, with every digest and salt. */
const MAX_PACKED_VALUES = 2500;

/** A holder who could withhold one of these could make a credential last longer, or serve for another. */
const ALWAYS_SHOWN = ["iss", "nbf", "exp", "cnf", "vct", "vct#integrity", "status"];
const W3C_DATES = ["validFrom", "validUntil", "issuanceDate", "expirationDate"];
const STATUSES = ["credentialStatus", "status"];

const hashSchema = z.object({ _sd_alg: z.enum(HASHES).default("sha-256") });
const typedSchema = z.object({ iss: z.string(), vct: z.string().min(1), status: z.looseObject({}).optional() });
const bindingSchema = z.object({ iat: z.number(), aud: z.string(), nonce: z.string(), sd_hash: z.string() });

export function openSdJwt(text: string, role: Role): Secured {
  const [first = "", ...encoded] = text.split("~", MAX_PACKED_VALUES);
  const shown = text.slice(0, text.lastIndexOf("~") + 1);
  if (encoded.pop() !== text.slice(shown.length)) throw malformed("the SD-JWT has too many disclosures");
  const jwt = readJwt(first, role);
  const { _sd_alg: hash } = parseFields(hashSchema, jwt.claims);
  const digestOf = (part: string): string => createHash(hash.replace("sha-", "sha")).update(part).digest("base64url");
  const binding = shown === text ? undefined : openBinding(text.slice(shown.length), digestOf(shown));

  const { typ } = jwt.header;
  if (role === "presentation" && typ !== "vp+sd-jwt") {
    if (!binding) throw malformed("the SD-JWT has no key binding JWT, so it shows nothing about who sent it");
    return { ...binding, presents: text };
  }
  const isTyped = typ === "dc+sd-jwt" || (typ === "vc+sd-jwt" && "vct" in jwt.claims);
  if (!isTyped && typ !== `${SHORT[role]}+sd-jwt`)
    throw malformed(`the SD-JWT's typ is ${quote(typ)}, not dc+sd-jwt or vc+sd-jwt`);
  if (role === "presentation" && binding) throw malformed("a vp+sd-jwt is its holder's own, and takes no key binding");

  const { claims, packed, isWithheld } = disclose(jwt.claims, encoded, digestOf);
  for (const name of isTyped ? ALWAYS_SHOWN : [])
    if (!isDeepStrictEqual(jwt.claims[name], claims[name]))
      throw malformed(`${name}: may not be selectively disclosable in an SD-JWT VC`);
  for (const name of STATUSES)
    if (!isDeepStrictEqual(packed[name], claims[name]))
      throw malformed(`${name}: its parts may not be selectively disclosable`);
  const disclosed = { ...jwt, claims: readClaims(claims) };
  // Under the W3C's data model, what is withheld could be an expiry or a status.
  const isSelective = isWithheld && (!isTyped || "@context" in claims);
  return { ...(isTyped ? openTyped(disclosed) : openPayload(disclosed, role)), isSelective, binding };
}

/** An SD-JWT VC, as the W3C's data model would have it. */
function openTyped(jwt: Jwt): Secured {
  const { iss: issuer, vct } = parseFields(typedSchema, jwt.claims);
  const { credentialStatus, ...rest } = jwt.claims;
  const subject = Object.entries(rest).filter(([name]) => ![...ALWAYS_SHOWN, "iat", "jti", "aud"].includes(name));
  const heading = { "@context": [VC_CONTEXT], type: ["VerifiableCredential", vct], issuer, credentialStatus };
  // One that has a context follows that data model too, and its dates are then the credential's.
  const dates = "@context" in rest && Object.fromEntries(subject.filter(([name]) => W3C_DATES.includes(name)));
  return { ...securedBy(jwt, { ...heading, ...dates, credentialSubject: Object.fromEntries(subject) }), isTyped: true };
}

interface Disclosed {
  claims: Document;
  /** The outermost claims, with the digests inside them as they were signed. */
  packed: Document;
  /** Whether one of the outermost digests has no disclosure. A decoy looks the same. */
  isWithheld: boolean;
}

function disclose(
  { _sd_alg: _, ...payload }: Document,
  encoded: string[],
  digestOf: (part: string) => string,
): Disclosed {
  const lists = encoded.map((part, i) => {
    if (!/^[\w-]+$/.test(part)) throw malformed(`disclosure ${i} is not base64url`);
    return within(`disclosure ${i}`, () => parseJson(Buffer.from(part, "base64url")));
  });
  checkSize({ payload, lists }, MAX_PACKED_VALUES);
  if (new Set(encoded).size < encoded.length) throw malformed("a disclosure is given twice");
  const byDigest: Record<string, Disclosure> = Object.create(null);
  let claims: Document;
  try {
    for (const [i, part] of encoded.entries()) byDigest[digestOf(part)] = Disclosure.fromArray(lists[i] as never);
    claims = unpackObj(payload, byDigest).unpackedObj as Document;
  } catch (error) {
    throw malformed(`its disclosures: ${(error as Error).message.slice(0, 200)}`);
  }
  const outermost = ((payload._sd ?? []) as string[]).map((digest) => byDigest[digest]);
  const named = outermost.flatMap((it) => (it ? [[it.key, it.value]] : []));
  return { claims, packed: { ...payload, ...Object.fromEntries(named) }, isWithheld: outermost.includes(undefined) };
}

function openBinding(text: string, digest: string): Secured {
  if (!text.includes(".")) throw malformed("an SD-JWT with no key binding JWT must end in ~");
  const jwt = readJwt(text, "key binding");
  if (jwt.header.typ !== "kb+jwt") throw malformed(`the key binding JWT's typ is ${quote(jwt.header.typ)}, not kb+jwt`);
  const { iat, sd_hash: covered } = within("the key binding JWT", () => parseFields(bindingSchema, jwt.claims));
  const secured = securedBy(jwt, {});
  return { ...secured, signedAt: iat * 1000, holds: async (key) => covered === digest && secured.holds(key) };
}
