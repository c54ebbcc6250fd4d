// The eddsa-jcs-2022 cryptosuite, for our own documents. It needs no JSON-LD processor, so it suits a browser.
import { ed25519 } from "@noble/curves/ed25519.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { concatBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import bs58 from "bs58";
import canonicalize from "canonicalize";
import { z } from "zod";
import { type CredentialKey, didField, ed25519KeyOf } from "./keys.ts";

export const integrityProofSchema = z.looseObject({
  type: z.literal("DataIntegrityProof"),
  cryptosuite: z.literal("eddsa-jcs-2022"),
  created: z.iso.datetime(),
  verificationMethod: z.string(),
  proofPurpose: z.enum(["assertionMethod", "authentication"]),
  domain: z.string().optional(),
  challenge: z.string().optional(),
  proofValue: z.string().regex(/^z[1-9A-HJ-NP-Za-km-z]{64,88}$/, "expected an Ed25519 signature in multibase"),
});
export type IntegrityProof = z.infer<typeof integrityProofSchema>;

const methodOf = (did: string): string => `${did}#${did.slice("did:key:".length)}`;

/** RFC 8785. */
export function canonicalJson(value: object): string {
  // The package is CommonJS, and its types say otherwise.
  return (canonicalize as unknown as (value: object) => string)(value);
}

function signedBytes(options: object, document: object): Uint8Array {
  return concatBytes(...[options, document].map((it) => sha256(utf8ToBytes(canonicalJson(it)))));
}

export function secure<Document extends object>(
  key: CredentialKey,
  document: Document,
  purpose: Pick<IntegrityProof, "proofPurpose" | "domain" | "challenge">,
): Document & { proof: IntegrityProof } {
  const options = {
    type: "DataIntegrityProof",
    cryptosuite: "eddsa-jcs-2022",
    created: new Date().toISOString(),
    verificationMethod: methodOf(key.did),
    ...purpose,
    ...("@context" in document && { "@context": document["@context"] }),
  } as const;
  const proofValue = `z${bs58.encode(key.signBytes(signedBytes(options, document)))}`;
  return { ...document, proof: { ...options, proofValue } };
}

/** The did:key that signed the document, if its signature holds. */
export function signerOf({ proof, ...document }: { proof: IntegrityProof }): string | undefined {
  const { proofValue, ...options } = proof;
  const did = didField.safeParse(proof.verificationMethod.split("#")[0]).data;
  if (!did || proof.verificationMethod !== methodOf(did)) return undefined;
  try {
    const [signature, message] = [bs58.decode(proofValue.slice(1)), signedBytes(options, document)];
    return ed25519.verify(signature, message, ed25519KeyOf(did), { zip215: false }) ? did : undefined;
  } catch {
    // The signature has another length, or the document has a number that JSON cannot carry exactly.
    return undefined;
  }
}
