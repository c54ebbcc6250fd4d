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
  const name = keyName === "" || keyName.startsWith("#") ? signer + keyName : keyName;
  const inDid = await findings.check("form", () => keyInDid(name));
  const isNamed = ({ names }: { names: string[] }): boolean =>
    !keyName || names.includes(name) || names.includes(keyName);
  const candidates = inDid ? [inDid.key] : configured.filter(isNamed);
  const noRight = new Rejection(
    "untrusted_issuer",
    `the key ${quote(name)} is not one that signs for ${quote(signer)}`,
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
