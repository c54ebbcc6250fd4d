import { isRecord } from "../../../sdk/parsing/json.ts";
import type { CredentialSettings } from "../settings.ts";
import { malformed } from "./findings.ts";
import { checkSize } from "./form.ts";
import type { Role, Secured } from "./secured.ts";

const ENVELOPE = /^data:application\/(v[cp]\+|(v[cp]|dc)\+sd-)jwt,/;

/** Reads a JWT or an SD-JWT, one in an envelope, or JSON with a proof. The libraries load on first use: most relayers need none. */
export async function openSecured(given: unknown, role: Role, { contexts }: CredentialSettings): Promise<Secured> {
  const isEnveloped = isRecord(given) && typeof given.id === "string" && ENVELOPE.test(given.id);
  // The caller may go on to read the JSON, of which only the id is signed.
  if (isEnveloped && ("credentialSubject" in given || "verifiableCredential" in given))
    throw malformed(`an envelope holds its ${role} in its id, and may have no other beside it`);
  const value = isEnveloped ? `${given.id}`.replace(ENVELOPE, "") : given;
  if (typeof value === "string") {
    const open = value.includes("~") ? (await import("./sd-jwt.ts")).openSdJwt : (await import("./jwt.ts")).openJwt;
    const secured = open(value.trim(), role);
    checkSize(secured.document);
    return secured;
  }
  if (!isRecord(value)) throw malformed(`expected a ${role}, as JSON or a JWT`);
  checkSize(value);
  if (isRecord(value.proof) && value.proof.type === "JwtProof2020") {
    const secured = (await import("./jwt.ts")).openJwtProof(value, role);
    checkSize(secured.document);
    return secured;
  }
  return (await import("./data-integrity.ts")).openDataIntegrity(value, role, contexts);
}
