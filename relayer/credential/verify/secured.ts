// A credential or a presentation with its signature, whichever way that is attached.
import { quote } from "../../../sdk/errors.ts";
import type { CredentialSettings } from "../settings.ts";
import { type Findings, Rejection } from "./findings.ts";
import { keyInDid, type PublicKey } from "./keys.ts";

export type Role = "credential" | "presentation";
export type Document = Record<string, unknown>;

export interface Secured {
  document: Document;
  /** A proof's `verificationMethod`, or a JWT's `kid`. */
  keyName?: string;
  /** The signature's own bounds, in milliseconds. `until` is the first moment at which it no longer counts. */
  from?: number;
  until?: number;
  /** Its holder chose what it shows. */
  isSelective?: boolean;
  /** Those of its JWT, if it is one. */
  jwtClaims?: Document;
  /** It is an SD-JWT VC, which has a `vct` in place of the W3C's data model. */
  isTyped?: true;
  /** An SD-JWT's key binding JWT. */
  binding?: Secured;
  /** Of a key binding JWT: when it was made, and as a presentation, the SD-JWT that it ends. */
  signedAt?: number;
  presents?: string;
  domains: unknown[];
  challenge: unknown;
  holds(key: PublicKey): Promise<boolean>;
}

/** Checks the signature, and that its key may sign for `signer`. */
export async function checkSigned(
  findings: Findings,
  { trustedIssuers }: CredentialSettings,
  secured: Secured,
  signer: string,
): Promise<void> {
  const configured = trustedIssuers.filter(({ id }) => id === signer).flatMap(({ keys }) => keys);
  const { keyName = "" } = secured;
  // A JWT's kid may be any text, such as a thumbprint. It then picks only among the signer's own keys.
  const isPlain = keyName !== "" && !/^(#|did:|https?:)/.test(keyName);
  const name = isPlain ? `${signer}#${keyName}` : /^(#|$)/.test(keyName) ? signer + keyName : keyName;
  const spellings = [keyName, name, name.startsWith(`${signer}#`) ? name.slice(signer.length) : name];
  const listed = configured.filter(({ names }) => !keyName || names.some((it) => spellings.includes(it)));
  const inDid = await findings.check("form", () =>
    isPlain && listed.length > 0 ? undefined : keyInDid(isPlain ? signer : name),
  );
  const candidates = inDid ? [inDid.key] : listed;
  const hint = inDid ? "" : "; no key is fetched, so the operator must list it in trustedIssuers";
  const noRight = new Rejection(
    "untrusted_issuer",
    `the key ${quote(name)} is not one that signs for ${quote(signer)}${hint}`,
  );
  if (candidates.length === 0) await findings.check("key", () => Promise.reject(noRight));

  await findings.check("signature", async () => {
    for (const key of candidates) if (await secured.holds(key)) return;
    throw new Rejection("invalid_signature", "the signature is not this key's, or the document was changed");
  });
  await findings.check("key", () => {
    const isListed = configured.some(({ multibase }) => multibase === inDid?.key.multibase);
    if (inDid && inDid.did !== signer && !isListed) throw noRight;
  });
}
