// One secret of 32 bytes gives every key that an issuer or a holder needs.
import { ed25519 } from "@noble/curves/ed25519.js";
import { bytesToNumberBE } from "@noble/curves/utils.js";
import { hmac } from "@noble/hashes/hmac.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex, concatBytes, hexToBytes, randomBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import bs58 from "bs58";
import { poseidon2 } from "poseidon-lite/poseidon2";
import { poseidon3 } from "poseidon-lite/poseidon3";
import { z } from "zod";
import { type Hex, toHex, toWords } from "../crypto/bytes.ts";
import { type PublicKey, publicKeyOf, type Signature, sign } from "../crypto/eddsa.ts";
import { domainTag } from "../crypto/field.ts";
import { checkFormatVersion } from "../parsing/format-version.ts";
import { parseFields } from "../parsing/schema.ts";

const KEY_VERSION = 1;
/** The multicodec prefix of an Ed25519 public key. */
const ED25519 = Uint8Array.of(0xed, 0x01);

const keyFileSchema = z.object({
  formatVersion: z.literal(KEY_VERSION),
  credentialSecret: z.string().regex(/^[\da-f]{64}$/i, "expected 64 hex digits"),
});
export type CredentialKeyFile = z.infer<typeof keyFileSchema>;

export const didField: z.ZodString = z
  .string()
  .regex(/^did:key:z6Mk[1-9A-HJ-NP-Za-km-z]{44}$/, "expected the did:key of an Ed25519 key");

export function didOf(publicKey: Uint8Array): string {
  return `did:key:z${bs58.encode(concatBytes(ED25519, publicKey))}`;
}

/** @param did One that `didField` takes. */
export function ed25519KeyOf(did: string): Uint8Array {
  return bs58.decode(did.slice("did:key:z".length)).subarray(ED25519.length);
}

/** The lowest 160 bits of the key's hash. */
export function issuerKeyIdOf(key: PublicKey): Hex {
  return toHex(toWords([poseidon3([domainTag("proofrail/issuer-key/v1"), ...key])]).subarray(12));
}

/** An issuer's or a holder's. It stays on their side: no relayer is ever sent it. */
export class CredentialKey {
  readonly did: string;
  readonly #secret: Uint8Array;

  /** @param secret By default, a new one. */
  constructor(secret: Uint8Array = randomBytes(32)) {
    this.#secret = secret;
    this.did = didOf(ed25519.getPublicKey(this.#derive("ed25519")));
  }

  static fromFile(json: unknown): CredentialKey {
    checkFormatVersion(json, "the key", KEY_VERSION);
    return new CredentialKey(hexToBytes(parseFields(keyFileSchema, json, "invalid_config").credentialSecret));
  }

  /** It holds the secret. */
  toFile(): CredentialKeyFile {
    return { formatVersion: KEY_VERSION, credentialSecret: bytesToHex(this.#secret) };
  }

  /** What an issuer needs, to issue to this key. */
  get holder(): { did: string; holderKey: string } {
    return { did: this.did, holderKey: `${poseidon2([domainTag("proofrail/holder-key/v1"), this.holderSecret()])}` };
  }

  /** The fields of `credential/add-key`. */
  get registration(): { keyId: Hex; did: string } {
    return { keyId: issuerKeyIdOf(this.issuerKey()), did: this.did };
  }

  /** The circuit's `secret`. */
  holderSecret(): bigint {
    return bytesToNumberBE(this.#derive("holder").subarray(1));
  }

  issuerKey(): PublicKey {
    return publicKeyOf(this.#derive("issuer"));
  }

  /** As good as random to others, and an issuer can always compute it again, to revoke. */
  serialFor(applicationId: string): string {
    return `${bytesToNumberBE(this.#derive(`serial/${applicationId}`).subarray(0, 8))}`;
  }

  signForCircuit(message: bigint): Signature {
    return sign(this.#derive("issuer"), message);
  }

  signBytes(message: Uint8Array): Uint8Array {
    return ed25519.sign(message, this.#derive("ed25519"));
  }

  #derive(purpose: string): Uint8Array {
    return hmac(sha256, this.#secret, utf8ToBytes(`proofrail/credential/${purpose}/v1`));
  }
}
