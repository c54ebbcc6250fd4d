// Whether whoever sent a credential has the key that it was issued to.
import { isRecord } from "../../../sdk/parsing/json.ts";
import { malformed, Rejection } from "./findings.ts";
import { fromJwk, keyInDid, type PublicKey } from "./keys.ts";
import type { Document, Secured } from "./secured.ts";

/** The key in a JWT's `cnf` claim: a JWK, or a did:key or a did:jwk. */
function confirmedKey({ jwtClaims }: Secured): PublicKey {
  const cnf = jwtClaims?.cnf;
  if (!isRecord(cnf)) throw new Rejection("invalid_signature", "the credential has no cnf, so no key is its holder's");
  const key = cnf.jwk === undefined ? typeof cnf.kid === "string" && keyInDid(cnf.kid)?.key : fromJwk(cnf.jwk);
  if (!key) throw malformed("cnf: expected a jwk, or a kid that is a did:key or a did:jwk");
  return key;
}

/** An SD-JWT's key binding, if it has one. */
export async function checkBinding(credential: Secured): Promise<void> {
  if (credential.binding && !(await credential.binding.holds(confirmedKey(credential))))
    throw new Rejection("invalid_signature", "the key binding JWT is not the holder's, or is for other disclosures");
}

export function isIssuedTo(holder: string, credential: Secured, subject: Document): boolean {
  if (!credential.isTyped) return subject.id === holder;
  // An SD-JWT VC's `id` is a claim like any other.
  if (credential.jwtClaims?.cnf === undefined) return subject.sub === holder;
  return keyInDid(holder)?.key.multibase === confirmedKey(credential).multibase;
}
