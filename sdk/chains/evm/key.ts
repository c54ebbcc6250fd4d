import { computeAddress, getBytes, SigningKey } from "ethers";
import { failure } from "../../errors.ts";
import type { Signer } from "../signer.ts";

export function evmKeySigner(secretKey: string): Signer {
  try {
    const key = new SigningKey(secretKey.trim().replace(/^(0x)?/i, "0x"));
    return { address: computeAddress(key), sign: async (digest) => getBytes(key.sign(digest).serialized) };
  } catch {
    throw failure("invalid_config", "expected an EVM private key: 64 hex digits");
  }
}
