import { ed25519 } from "@noble/curves/ed25519.js";
import { utf8ToBytes } from "@noble/hashes/utils.js";
import bs58 from "bs58";
import { verifyMessage } from "ethers";
import { poseidon2 } from "poseidon-lite/poseidon2";
import { poseidon3 } from "poseidon-lite/poseidon3";
import type { Wallet } from "../chains/chain.ts";
import { fromHex, type Hex, keccak } from "../crypto/bytes.ts";
import { type PublicKey, publicKeyOf } from "../crypto/eddsa.ts";
import { domainTag } from "../crypto/field.ts";
import { failure } from "../errors.ts";

/**
 * The secret of a wallet's Baby Jubjub key in one rollup. The text is permanent: another would give another key.
 * @param known The key of the wallet's account, if it has one. Meeting it shows that the wallet signs alike each time.
 */
export async function deriveSecret(wallet: Wallet, rollupId: string, known?: bigint): Promise<Uint8Array> {
  const text = [
    "Proofrail rollup key, version 1",
    "",
    "Whoever gets this signature can spend your balance in this rollup. Sign only in an app that you trust with it.",
    "",
    `Rollup: ${rollupId.toLowerCase()}`,
  ].join("\n");
  async function derive(): Promise<Hex> {
    if (!wallet.signMessage) throw failure("invalid_request", "this wallet cannot sign a message");
    const signature = await wallet.signMessage(text);
    // A contract wallet's signature is no secret: a Safe publishes its own.
    if (!isByOwnKey(wallet.address, text, signature))
      throw unsuitable("its signature is not by its own key, as a contract wallet's is not, so others may know it");
    // Ethereum wallets differ in how they write the last of the 65 bytes.
    return keccak(fromHex(signature).subarray(0, 64));
  }
  const secret = await derive();
  if (accountKeyOf(publicKeyOf(fromHex(secret))) !== known && (await derive()) !== secret)
    throw unsuitable("it signs the same text differently each time, so the key would be lost");
  return fromHex(secret);
}

function unsuitable(cause: string): Error {
  const exit = "What it has in the rollup comes out by rollup/force-exit";
  return failure("unsuitable_wallet", `no rollup key can be made from this wallet: ${cause}. ${exit}`);
}

function isByOwnKey(address: string, text: string, signature: string): boolean {
  try {
    const publicKey = bs58.decodeUnsafe(address);
    if (publicKey) return ed25519.verify(fromHex(signature), utf8ToBytes(text), publicKey, { zip215: false });
    return verifyMessage(text, signature).toLowerCase() === address.toLowerCase();
  } catch {
    // It is not a signature of that kind.
    return false;
  }
}

/** The 208 bits by which the chain and the tree name a public key. */
export function accountKeyOf([x, y]: PublicKey): bigint {
  return BigInt.asUintN(208, poseidon3([domainTag("proofrail/rollup-key/v1"), x, y]));
}

/** @param secret From `randomSalt`. Only who has it can prove the rollup's batches. */
export function lockOf(secret: bigint): bigint {
  return poseidon2([domainTag("proofrail/rollup-lock/v1"), secret]);
}
