import { ed25519 } from "@noble/curves/ed25519.js";
import { computeAddress, decryptKeystoreJson, getBytes, isKeystoreJson, SigningKey } from "ethers";
import { solanaKeypair } from "../../sdk/chains/solana/wallet.ts";
import type { Family } from "../../sdk/deployment/manifest.ts";
import { failure, within } from "../../sdk/errors.ts";
import { decodeText } from "../../sdk/parsing/json.ts";
import { readFileUpTo } from "../files.ts";

const MAX_KEY_FILE_BYTES = 2 ** 20;

/** Its secret is read only when asked for, so a machine that does not send needs none. */
export type KeySource = { secretKey(): string } | { file: string } | { keystore: string; password(): string };

/** A key of the operator's. Nothing else sees its secret, so one held elsewhere needs only this. */
export interface Signer {
  readonly address: string;
  /** On EVM, a 32-byte digest gives r, s and v. On Solana, a message gives its Ed25519 signature. */
  sign(bytes: Uint8Array): Promise<Uint8Array>;
}

export function keySigner(family: Family, secretKey: string): Signer {
  if (family === "solana") {
    const keypair = solanaKeypair(secretKey);
    const seed = keypair.secretKey.subarray(0, 32);
    return { address: keypair.publicKey.toBase58(), sign: async (message) => ed25519.sign(message, seed) };
  }
  try {
    const key = new SigningKey(secretKey.trim().replace(/^(0x)?/i, "0x"));
    return { address: computeAddress(key), sign: async (digest) => getBytes(key.sign(digest).serialized) };
  } catch {
    throw failure("invalid_config", "expected an EVM private key: 64 hex digits");
  }
}

export async function openSigner(family: Family, source: KeySource): Promise<Signer> {
  if ("secretKey" in source) return keySigner(family, source.secretKey());
  const path = "file" in source ? source.file : source.keystore;
  const bytes = readFileUpTo(path, MAX_KEY_FILE_BYTES);
  const text = within(path, () => decodeText(bytes));
  if ("file" in source) return within(path, () => keySigner(family, text));

  if (family !== "evm" || !isKeystoreJson(text))
    throw failure("invalid_config", `${path}: expected an encrypted JSON keystore of version 3, for an EVM network`);
  const { privateKey } = await decryptKeystoreJson(text, source.password()).catch(() => {
    throw failure("invalid_config", `${path}: the password is wrong, or the keystore is damaged`);
  });
  return keySigner(family, privateKey);
}
