// EdDSA on Baby Jubjub with Poseidon, as circomlib's `EdDSAPoseidonVerifier` checks it.
import { babyjubjub } from "@noble/curves/misc.js";
import { bytesToNumberBE } from "@noble/curves/utils.js";
import { hmac } from "@noble/hashes/hmac.js";
import { sha512 } from "@noble/hashes/sha2.js";
import { concatBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import { poseidon5 } from "poseidon-lite/poseidon5";
import { toWords } from "./bytes.ts";

export type PublicKey = readonly [x: bigint, y: bigint];
export type Signature = readonly [rx: bigint, ry: bigint, s: bigint];

const { Point } = babyjubjub;
const ORDER = Point.Fn.ORDER;
/** circomlib's generator of the prime-order subgroup. */
const BASE = Point.fromAffine({
  x: 5299619240641551281634865583518297030282874472190772894086521144482721001553n,
  y: 16950150798460657717958625567821834550301663161624707787222815936182638968203n,
});

/** From 1 to the subgroup's order. 512 bits leave the reduction no bias that matters. */
function scalar(secret: Uint8Array, purpose: string, ...words: bigint[]): bigint {
  const digest = hmac(sha512, secret, concatBytes(utf8ToBytes(`proofrail/eddsa/${purpose}/v1`), toWords(words)));
  return (bytesToNumberBE(digest) % (ORDER - 1n)) + 1n;
}

function timesBase(factor: bigint): PublicKey {
  const { x, y } = BASE.multiply(factor).toAffine();
  return [x, y];
}

/** @param secret 32 random bytes. */
export function publicKeyOf(secret: Uint8Array): PublicKey {
  return timesBase(scalar(secret, "key"));
}

/** The same message always gets the same signature. */
export function sign(secret: Uint8Array, message: bigint): Signature {
  const [key, nonce] = [scalar(secret, "key"), scalar(secret, "nonce", message)];
  const r = timesBase(nonce);
  const challenge = poseidon5([...r, ...timesBase(key), message]);
  // The verifier multiplies the public key by the cofactor.
  return [...r, (nonce + 8n * challenge * key) % ORDER];
}

export function isSigned([x, y]: PublicKey, message: bigint, [rx, ry, s]: Signature): boolean {
  try {
    const [key, r] = [Point.fromAffine({ x, y }), Point.fromAffine({ x: rx, y: ry })];
    key.assertValidity();
    r.assertValidity();
    const challenge = poseidon5([rx, ry, x, y, message]) % ORDER;
    const cleared = key.clearCofactor();
    return !cleared.is0() && BASE.multiplyUnsafe(s).equals(r.add(cleared.multiplyUnsafe(challenge)));
  } catch {
    // A point is off the curve, or `s` is not below the order.
    return false;
  }
}
