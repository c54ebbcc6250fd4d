// Public keys, from a did:key, a did:jwk or the operator's settings. Nothing is resolved over a network.
import { createPublicKey, type JsonWebKey, type JsonWebKeyInput, type PublicKeyInput } from "node:crypto";
import { p256, p384, p521 } from "@noble/curves/nist.js";
import { secp256k1 } from "@noble/curves/secp256k1.js";
import bs58 from "bs58";
import { failure, quote } from "../../../sdk/errors.ts";
import { isRecord, parseJson } from "../../../sdk/parsing/json.ts";

/** With each one's multicodec prefix, and its length when compressed. */
const CURVES = {
  Ed25519: { prefix: "ed01", length: 32 },
  "P-256": { prefix: "8024", length: 33, Point: p256.Point },
  "P-384": { prefix: "8124", length: 49, Point: p384.Point },
  "P-521": { prefix: "8224", length: 67, Point: p521.Point },
  secp256k1: { prefix: "e701", length: 33, Point: secp256k1.Point },
  "BLS12-381": { prefix: "eb01", length: 96 },
} as const;
const RSA_PREFIX = "8524";
/** `jwk_jcs-pub`: the rest is a JWK's text. */
const JWK_PREFIX = "d1d603";
const RSA_BITS = { least: 2048, most: 4096 };

export type Curve = keyof typeof CURVES | "RSA";

export interface PublicKey {
  curve: Curve;
  /** As a did:key spells it, which is one spelling for each key. */
  multibase: string;
}

export interface ConfiguredKey extends PublicKey {
  /** By which a proof or a JWT may name it. */
  names: string[];
}

const refuse = (cause: string): Error => failure("invalid_key", cause);
const UNSUPPORTED = `the key is not one of ${Object.keys(CURVES).join(", ")}, RSA`;

const multibaseOf = (prefix: string, bytes: Uint8Array): string =>
  `z${bs58.encode(Buffer.concat([Buffer.from(prefix, "hex"), bytes]))}`;

function keyOf(curve: keyof typeof CURVES, given: Uint8Array): PublicKey {
  const { prefix, length, ...rest } = CURVES[curve];
  let bytes = given;
  if ("Point" in rest && given.length !== length) {
    try {
      bytes = rest.Point.fromBytes(given).toBytes(true);
    } catch {
      throw refuse(`the key is not a point of ${curve}`);
    }
  }
  if (bytes.length !== length) throw refuse(`a ${curve} key has ${length} bytes`);
  return { curve, multibase: multibaseOf(prefix, bytes) };
}

function rsaKeyOf(input: PublicKeyInput | JsonWebKeyInput): PublicKey {
  try {
    const key = createPublicKey(input);
    const { modulusLength: bits = 0, publicExponent = 0n } = key.asymmetricKeyDetails ?? {};
    // Under the exponent 1 anyone can sign, and a long one makes a check slow.
    if (bits >= RSA_BITS.least && bits <= RSA_BITS.most && publicExponent >= 3n && publicExponent < 2n ** 32n)
      return { curve: "RSA", multibase: multibaseOf(RSA_PREFIX, key.export({ type: "pkcs1", format: "der" })) };
  } catch {
    // The same refusal serves.
  }
  throw refuse(`expected an RSA key of ${RSA_BITS.least} to ${RSA_BITS.most} bits, with an exponent from 3 up to 2^32`);
}

export function bytesOf({ multibase }: PublicKey): Uint8Array {
  return bs58.decode(multibase.slice(1)).subarray(2);
}

function fromMultibase(text: string): PublicKey {
  if (!/^z[1-9A-HJ-NP-Za-km-z]{40,1500}$/.test(text)) throw refuse("the key is not in base58 multibase");
  const bytes = Buffer.from(bs58.decode(text.slice(1)));
  if (bytes.toString("hex", 0, 3) === JWK_PREFIX) return fromJwk(parseJson(bytes.subarray(3)));
  const [prefix, rest] = [bytes.toString("hex", 0, 2), bytes.subarray(2)];
  if (prefix === RSA_PREFIX) return rsaKeyOf({ key: rest, type: "pkcs1", format: "der" });
  const curve = (Object.keys(CURVES) as (keyof typeof CURVES)[]).find((it) => CURVES[it].prefix === prefix);
  if (!curve) throw refuse(UNSUPPORTED);
  return keyOf(curve, rest);
}

export function fromJwk(jwk: unknown): PublicKey {
  if (!isRecord(jwk) || typeof (jwk.x ?? jwk.n) !== "string") throw refuse("the key is not a JWK");
  if (jwk.d !== undefined) throw refuse("the JWK holds a private key");
  if (jwk.use !== undefined && jwk.use !== "sig") throw refuse("the JWK is not for signing");
  if (jwk.kty === "RSA") return rsaKeyOf({ key: jwk as JsonWebKey, format: "jwk" });
  const decode = (part: unknown): Buffer => Buffer.from(typeof part === "string" ? part : "", "base64url");
  if (jwk.kty === "OKP" && jwk.crv === "Ed25519") return keyOf("Ed25519", decode(jwk.x));
  const curve = (["P-256", "P-384", "P-521", "secp256k1"] as const).find((it) => it === jwk.crv);
  if (jwk.kty !== "EC" || !curve) throw refuse(UNSUPPORTED);
  if (jwk.y === undefined) throw refuse("the JWK has no y");
  return keyOf(curve, Buffer.concat([Buffer.of(4), decode(jwk.x), decode(jwk.y)]));
}

/** Of any key but one of BLS12-381. Throws for a point that is off its curve. */
export function jwkOf(key: PublicKey): JsonWebKey {
  const [{ curve }, bytes] = [key, Buffer.from(bytesOf(key))];
  if (curve === "RSA") return createPublicKey({ key: bytes, type: "pkcs1", format: "der" }).export({ format: "jwk" });
  const spell = (part: Uint8Array): string => Buffer.from(part).toString("base64url");
  const spec = CURVES[curve];
  if (!("Point" in spec)) return { kty: "OKP", crv: curve, x: spell(bytes) };
  const point = spec.Point.fromBytes(bytes).toBytes(false);
  return { kty: "EC", crv: curve, x: spell(point.subarray(1, spec.length)), y: spell(point.subarray(spec.length)) };
}

/** The key that a did:key or a did:jwk is, with or without its fragment. Nothing, for any other name. */
export function keyInDid(name: string): { did: string; key: PublicKey } | undefined {
  const [, did = "", method, id = "", fragment] = /^(did:(key|jwk):([^#]*))(?:#(.*))?$/s.exec(name) ?? [];
  if (!method) return undefined;
  if (fragment !== undefined && fragment !== (method === "key" ? id : "0"))
    throw refuse(`the DID has no key ${quote(`#${fragment}`)}`);
  return { did, key: method === "key" ? fromMultibase(id) : fromJwk(parseJson(Buffer.from(id, "base64url"))) };
}

/** A did:key or a did:jwk, a JWK, or a verification method as a DID document has it. */
export function readConfiguredKey(value: unknown): ConfiguredKey {
  const inDid = typeof value === "string" && keyInDid(value);
  if (inDid) return { ...inDid.key, names: [] };
  if (!isRecord(value)) throw refuse("expected a did:key, a did:jwk, a JWK or a verification method");
  const { id, publicKeyMultibase, publicKeyJwk: jwk = value } = value;
  const key = typeof publicKeyMultibase === "string" ? fromMultibase(publicKeyMultibase) : fromJwk(jwk);
  return { ...key, names: [id, isRecord(jwk) && jwk.kid].filter((it) => typeof it === "string") };
}
