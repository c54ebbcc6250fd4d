import { ed25519 } from "@noble/curves/ed25519.js";
import { Keypair } from "@solana/web3.js";
import bs58 from "bs58";
import { Buffer } from "buffer";
import { toHex } from "../../crypto/bytes.ts";
import { failure } from "../../errors.ts";
import type { Wallet } from "../chain.ts";
import { readTransaction } from "./parse.ts";

export function solanaWallet(keypair: Keypair): Wallet {
  return {
    address: keypair.publicKey.toBase58(),
    async sign(prepared) {
      if (!("transaction" in prepared))
        throw failure("wrong_network", "a Solana wallet cannot sign an EVM transaction");
      const transaction = readTransaction(prepared);
      transaction.sign([keypair]);
      return Buffer.from(transaction.serialize()).toString("base64");
    },
    signMessage: async (text) => toHex(ed25519.sign(Buffer.from(text), keypair.secretKey.subarray(0, 32))),
  };
}

/** Reads a secret key as wallets export it, in base58, or as `solana-keygen` saves it, a JSON list of bytes. */
export function solanaKeypair(secretKey: string): Keypair {
  const text = secretKey.trim();
  try {
    return Keypair.fromSecretKey(text.startsWith("[") ? Uint8Array.from(JSON.parse(text)) : bs58.decode(text));
  } catch {
    throw failure("invalid_config", "expected a Solana secret key: 64 bytes, in base58 or as a JSON list");
  }
}
