// VC-JWT: the data model 2.0 under VC-JOSE-COSE, and 1.1 inside a `vc` or `vp` claim.
import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import { quote } from "../../../sdk/errors.ts";
import { isRecord, stringifyJson } from "../../../sdk/parsing/json.ts";
import { parseFields } from "../../../sdk/parsing/schema.ts";
import { malformed } from "./findings.ts";
import { idOf } from "./form.ts";
import { type Jwt, readJwt, securedBy } from "./jws.ts";
import type { Document, Role, Secured } from "./secured.ts";

export const SHORT: Record<Role, string> = { credential: "vc", presentation: "vp" };

export function openJwt(text: string, role: Role): Secured {
  const jwt = readJwt(text, role);
  const [{ typ = "jwt" }, { claims }, short] = [jwt.header, jwt, SHORT[role]];
  if (typ.endsWith("+sd-jwt")) throw malformed("an SD-JWT has a ~ after its JWT and after each disclosure");
  if (typ !== "jwt" && typ !== `${short}+jwt`)
    throw malformed(`the JWT's typ is ${quote(typ)}, not ${short}+jwt or JWT`);
  // Or an SD-JWT with its disclosures cut off would pass for a whole credential, with no expiry or status.
  if (hasDigests(claims)) throw malformed(`the JWT has digests of disclosures, so its typ must be ${short}+sd-jwt`);
  if (typ !== "jwt" || (claims["@context"] !== undefined && claims[short] === undefined)) return openPayload(jwt, role);

  const document = claims[short];
  if (!isRecord(document)) throw malformed(`the JWT has no ${short} claim`);
  if (role === "presentation") return withClaims(jwt, document, role);
  const { issuer } = document;
  // In the data model 1.1 these claims stand for the fields, which issuers then leave out.
  document.issuer = isRecord(issuer) ? { id: claims.iss, ...issuer } : (issuer ?? claims.iss);
  if (claims.jti !== undefined) document.id ??= claims.jti;
  // did-jwt-vc reads a status beside the credential as the credential's own.
  const statuses = [document.credentialStatus, claims.credentialStatus].filter((it) => it != null);
  if (statuses.length > 0)
    document.credentialStatus =
      statuses.length === 1 || isDeepStrictEqual(statuses[0], statuses[1]) ? statuses[0] : statuses.flat();
  return withClaims(jwt, document, role);
}

/** By RFC 9901, no claim of an SD-JWT has these names for another purpose. */
function hasDigests(claims: Document): boolean {
  return /[{,]"(_sd|\.\.\.)":/.test(stringifyJson(claims));
}

/** A JWT whose claims are the document itself. */
export function openPayload(jwt: Jwt, role: Role): Secured {
  const [{ cty }, { claims }, short] = [jwt.header, jwt, SHORT[role]];
  if (cty !== undefined && cty !== short) throw malformed(`the JWT's cty is ${quote(cty)}, not ${short}`);
  if ("vc" in claims || "vp" in claims) throw malformed(`a JWT of the type ${short}+jwt may have no vc or vp claim`);
  return withClaims(jwt, claims, role);
}

function withClaims(jwt: Jwt, document: Document, role: Role): Secured {
  const { claims } = jwt;
  const [subject] = [document.credentialSubject].flat();
  const signer = idOf(role === "credential" ? document.issuer : document.holder);
  const pairs = { iss: signer, jti: document.id, sub: isRecord(subject) ? subject.id : undefined };
  for (const [name, own] of Object.entries(pairs))
    if (own !== undefined && claims[name] !== undefined && claims[name] !== own)
      throw malformed(`the JWT's ${name} is not what the ${role} inside it says`);
  if (role === "presentation") document.holder ??= claims.iss;
  if (isRecord(subject) && claims.sub !== undefined) subject.id = claims.sub;
  return securedBy(jwt, document);
}

/**
 * did-jwt-vc and Veramo also write a credential as JSON, with its JWT as the proof. Only the JWT is signed, and the
 * caller may go on to read the JSON, so that must say nothing else.
 */
export function openJwtProof({ proof, ...copy }: Document, role: Role): Secured {
  if (role === "presentation") throw malformed("its proof is a JwtProof2020; give proof.jwt as the presentation");
  const secured = openJwt(parseFields(z.object({ jwt: z.string() }), proof).jwt, role);
  const { document, jwtClaims: claims = {} } = secured;
  const second = (time: unknown): number | unknown =>
    typeof time === "string" ? Math.floor(Date.parse(time) / 1000) : time;
  const members = (...all: unknown[]): Document =>
    Object.assign({}, ...all.map((it) => (typeof it === "string" ? { id: it } : it)));
  const comparable: Record<string, [given: unknown, signed: unknown]> = {
    issuer: [members(copy.issuer), members(claims.issuer, document.issuer)],
    issuanceDate: [second(copy.issuanceDate), second(document.issuanceDate ?? claims.nbf ?? claims.iat)],
    expirationDate: [second(copy.expirationDate), second(document.expirationDate ?? claims.exp)],
  };
  for (const name of Object.keys(copy)) {
    const [given, signed] = Object.hasOwn(comparable, name)
      ? (comparable[name] as unknown[])
      : [copy[name], document[name] ?? claims[name]];
    if (!isDeepStrictEqual([given].flat(), [signed].flat()))
      throw malformed(`its ${quote(name)} is not what the JWT in its proof says`);
  }
  return secured;
}
