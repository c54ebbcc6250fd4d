// Public keys, from a did:key, a did:jwk or the operator's settings. Nothing is resolved over a network.
import { p256 } from "@noble/curves/nist.js";
import { secp256k1 } from "@noble/curves/secp256k1.js";
import bs58 from "bs58";
import { failure, quote } from "../../../sdk/errors.ts";
import { isRecord, parseJson } from "../../../sdk/parsing/json.ts";

/** With each one's multicodec prefix, and its length when compressed. */
const CURVES = {
  Ed25519: { prefix: "ed01", length: 32 },
  "P-256": { prefix: "8024", length: 33, Point: p256.Point },
  secp256k1: { prefix: "e701", length: 33, Point: secp256k1.Point },
  "BLS12-381": { prefix: "eb01", length: 96 },
} as const;
export type Curve = keyof typeof CURVES;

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
const UNSUPPORTED = `the key is not one of ${Object.keys(CURVES).join(", ")}`;

function keyOf(curve: Curve, bytes: Uint8Array): PublicKey {
  const { prefix, length } = CURVES[curve];
  if (bytes.length !== length) throw refuse(`a ${curve} key has ${length} bytes`);
  return { curve, multibase: `z${bs58.encode(Buffer.concat([Buffer.from(prefix, "hex"), bytes]))}` };
}

export function bytesOf({ multibase }: PublicKey): Uint8Array {
  return bs58.decode(multibase.slice(1)).subarray(2);
}

function fromMultibase(text: string): PublicKey {
  if (!/^z[1-9A-HJ-NP-Za-km-z]{40,140}$/.test(text)) throw refuse("the key is not in base58 multibase");
  const bytes = Buffer.from(bs58.decode(text.slice(1)));
  const curve = (Object.keys(CURVES) as Curve[]).find((it) => CURVES[it].prefix === bytes.toString("hex", 0, 2));
  if (!curve) throw refuse(UNSUPPORTED);
  return keyOf(curve, bytes.subarray(2));
}

function fromJwk(jwk: unknown): PublicKey {
  if (!isRecord(jwk) || typeof jwk.x !== "string") throw refuse("the key is not a JWK");
  if (jwk.d !== undefined) throw refuse("the JWK holds a private key");
  if (jwk.use !== undefined && jwk.use !== "sig") throw refuse("the JWK is not for signing");
  const [x, y] = [jwk.x, typeof jwk.y === "string" ? jwk.y : ""].map((it) => Buffer.from(it, "base64url")) as [
    Buffer,
    Buffer,
  ];
  if (jwk.kty === "OKP" && jwk.crv === "Ed25519") return keyOf("Ed25519", x);
  if (jwk.kty !== "EC" || (jwk.crv !== "P-256" && jwk.crv !== "secp256k1")) throw refuse(UNSUPPORTED);
  try {
    return keyOf(jwk.crv, CURVES[jwk.crv].Point.fromBytes(Buffer.concat([Buffer.of(4), x, y])).toBytes(true));
  } catch {
    throw refuse("the JWK's point is not on its curve");
  }
}

/** Of an Ed25519 or a P-256 key. Throws for a point that is off its curve. */
export function jwkOf(key: PublicKey): { kty: string; crv: string; x: string; y?: string } {
  const spell = (bytes: Uint8Array): string => Buffer.from(bytes).toString("base64url");
  if (key.curve === "Ed25519") return { kty: "OKP", crv: key.curve, x: spell(bytesOf(key)) };
  const point = p256.Point.fromBytes(bytesOf(key)).toBytes(false);
  return { kty: "EC", crv: key.curve, x: spell(point.subarray(1, 33)), y: spell(point.subarray(33)) };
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
