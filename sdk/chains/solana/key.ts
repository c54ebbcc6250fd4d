import { ed25519 } from "@noble/curves/ed25519.js";
import { Keypair } from "@solana/web3.js";
import bs58 from "bs58";
import { failure } from "../../errors.ts";
import type { Signer } from "../signer.ts";

/** Reads a secret key as wallets export it, in base58, or as `solana-keygen` saves it, a JSON list of bytes. */
export function solanaKeypair(secretKey: string): Keypair {
  const text = secretKey.trim();
  try {
    return Keypair.fromSecretKey(text.startsWith("[") ? Uint8Array.from(JSON.parse(text)) : bs58.decode(text));
  } catch {
    throw failure("invalid_config", "expected a Solana secret key: 64 bytes, in base58 or as a JSON list");
  }
}

export function solanaKeySigner(secretKey: string): Signer {
  const keypair = solanaKeypair(secretKey);
  const seed = keypair.secretKey.subarray(0, 32);
  return { address: keypair.publicKey.toBase58(), sign: async (message) => ed25519.sign(message, seed) };
}
