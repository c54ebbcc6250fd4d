import { poseidon2 } from "poseidon-lite/poseidon2";
import { poseidon3 } from "poseidon-lite/poseidon3";
import type { PublicKey } from "../crypto/eddsa.ts";
import { domainTag } from "../crypto/field.ts";
import { KEY_BITS } from "./ledger.ts";

/** The 208 bits by which the chain and the tree name a public key. */
export function accountKeyOf([x, y]: PublicKey): bigint {
  return BigInt.asUintN(KEY_BITS, poseidon3([domainTag("proofrail/rollup-key/v1"), x, y]));
}

/** @param secret From `randomSalt`. Only who has it can prove the rollup's batches. */
export function lockOf(secret: bigint): bigint {
  return poseidon2([domainTag("proofrail/rollup-lock/v1"), secret]);
}
