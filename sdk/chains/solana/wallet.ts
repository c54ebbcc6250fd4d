import { ed25519 } from "@noble/curves/ed25519.js";
import type { Keypair, VersionedTransaction } from "@solana/web3.js";
import { Buffer } from "buffer";
import { toHex } from "../../crypto/bytes.ts";
import { failure } from "../../errors.ts";
import type { Wallet } from "../chain.ts";
import type { PreparedTransaction } from "../transactions.ts";
import { readTransaction } from "./parse.ts";

export function readForSigning(prepared: PreparedTransaction): VersionedTransaction {
  if (!("transaction" in prepared)) throw failure("wrong_network", "a Solana wallet cannot sign an EVM transaction");
  return readTransaction(prepared);
}

export function solanaWallet(keypair: Keypair): Wallet {
  return {
    address: keypair.publicKey.toBase58(),
    async sign(prepared) {
      const transaction = readForSigning(prepared);
      transaction.sign([keypair]);
      return Buffer.from(transaction.serialize()).toString("base64");
    },
    signMessage: async (text) => toHex(ed25519.sign(Buffer.from(text), keypair.secretKey.subarray(0, 32))),
  };
}
