import { numberToBytesLE } from "@noble/curves/utils.js";
import { concatBytes } from "@noble/hashes/utils.js";
import { fromHex } from "../crypto/bytes.ts";
import { encodeKey, keyIdOf, type VerificationKey } from "../groth16/key.ts";
import idl from "./idl.json" with { type: "json" };

const FORMAT = 1;

/** The data of the account in which the Solana program keeps this key. Anchor's encoder stops at 1,000 bytes. */
export function keyAccountData(key: VerificationKey): Uint8Array {
  const discriminator = idl.accounts.find(({ name }) => name === "VerificationKey")?.discriminator ?? [];
  const bytes = encodeKey(key);
  const header = Uint8Array.from([...discriminator, FORMAT]);
  return concatBytes(header, fromHex(keyIdOf(key)), numberToBytesLE(bytes.length, 4), bytes);
}
