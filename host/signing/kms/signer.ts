import { createPublicKey } from "node:crypto";
import { once } from "node:events";
import { FAMILIES } from "../../../sdk/chains/families.ts";
import type { Signer } from "../../../sdk/chains/signer.ts";
import type { Family } from "../../../sdk/deployment/manifest.ts";
import { failure, quote } from "../../../sdk/errors.ts";
import { kmsFailure, kmsFor } from "./client.ts";
import { CURVES } from "./curves.ts";

/** KMS's own limit. A Solana transaction has at most 1,232. */
const MAX_MESSAGE_BYTES = 4096;
const PATIENCE_MS = 20_000;

/**
 * Once it is open, every failure of the service is `signer_unavailable`: none is a verdict on what was to be signed.
 * @param patienceMs For each call, with the client's retries.
 */
export async function openKmsSigner(family: Family, keyId: string, patienceMs: number = PATIENCE_MS): Promise<Signer> {
  const { keySpec, signing, addressOf, checked } = CURVES[family];
  const kms = await kmsFor(keyId.trim());
  /** The client heeds the signal only during a request: not while it looks for credentials, nor between attempts. */
  function inTime<T>(call: (options: { abortSignal: AbortSignal }) => Promise<T>): Promise<T> {
    const abortSignal = AbortSignal.timeout(patienceMs);
    const late = once(abortSignal, "abort").then(() => Promise.reject(abortSignal.reason));
    return Promise.race([call({ abortSignal }), late]);
  }

  const key = await inTime((options) => kms.getPublicKey({ KeyId: keyId.trim() }, options)).catch((error) => {
    throw kmsFailure(error, "invalid_config");
  });
  if (key.KeySpec !== keySpec || key.KeyUsage !== "SIGN_VERIFY" || !key.PublicKey) {
    const has = `the key is ${quote(key.KeySpec)} for ${quote(key.KeyUsage)}`;
    throw failure("invalid_config", `AWS KMS: ${has}, and ${FAMILIES[family].title} needs ${keySpec} for SIGN_VERIFY`);
  }
  const publicKey = createPublicKey({ key: Buffer.from(key.PublicKey), format: "der", type: "spki" });
  const address = addressOf(publicKey.export({ format: "jwk" }));

  async function sign(bytes: Uint8Array): Promise<Uint8Array> {
    if (bytes.length > MAX_MESSAGE_BYTES)
      throw failure("too_large", `AWS KMS signs at most ${MAX_MESSAGE_BYTES} bytes, and this has ${bytes.length}`);
    // By the key's own ARN, since an alias can be moved to another key.
    const request = { KeyId: key.KeyId, Message: bytes, ...signing };
    const { Signature } = await inTime((options) => kms.sign(request, options)).catch((error) => {
      throw kmsFailure(error, "signer_unavailable");
    });
    try {
      const signature = Signature && checked(Signature, bytes, address);
      if (signature) return signature;
    } catch {
      // The same refusal serves.
    }
    throw failure("signer_unavailable", `AWS KMS gave a signature that is not one of ${address}`);
  }
  return { address, sign };
}
