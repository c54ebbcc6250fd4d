import type { KMS } from "@aws-sdk/client-kms";
import { failure, type ProofrailError } from "../../../sdk/errors.ts";
import { missingPackage } from "../../missing-package.ts";

const ATTEMPTS = 6;
const ATTEMPT_MS = 5000;

/** A key's id or alias, alone or in an ARN, which has the region. */
const KEY_ID =
  /^(arn:aws[\w-]*:kms:(?<region>[a-z\d-]+):\d{12}:(key\/|(?=alias\/)))?([\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}|mrk-[\da-f]{32}|alias\/[\w/-]{1,250})$/;

const BAD_CREDENTIALS = "AWS does not accept the credentials";

/** The errors that only the operator can mend, by name. Any other may pass. */
const LASTING: Record<string, string> = {
  AccessDeniedException: "access is denied; allow kms:GetPublicKey and kms:Sign on the key",
  NotFoundException: "there is no such key in this account and region",
  InvalidArnException: "the key's ARN is not valid",
  DisabledException: "the key is disabled",
  KMSInvalidStateException: "the key is pending deletion, or in another state in which it cannot be used",
  InvalidKeyUsageException: "the key is not one for signing",
  UnsupportedOperationException: "the key is not an asymmetric one",
  CredentialsProviderError: "no AWS credentials were found; set AWS_PROFILE, or AWS_ACCESS_KEY_ID and its secret",
  UnrecognizedClientException: BAD_CREDENTIALS,
  InvalidSignatureException: `${BAD_CREDENTIALS}, or this machine's clock is wrong`,
  ExpiredTokenException: "the AWS credentials have expired",
};

/** The credentials and the endpoint come from wherever the client looks, and so does the region unless `keyId` has one. */
export async function kmsFor(keyId: string): Promise<KMS> {
  // Whatever else this is could be a secret key, which must reach neither AWS nor a log.
  const match = KEY_ID.exec(keyId);
  if (!match) throw failure("invalid_config", "expected an AWS KMS key: its ARN, its id, or alias/NAME");
  const { KMS } = await import("@aws-sdk/client-kms").catch((error) => {
    throw missingPackage(error) ?? error;
  });
  const kms = new KMS({
    region: match.groups?.region,
    maxAttempts: ATTEMPTS,
    requestHandler: { requestTimeout: ATTEMPT_MS, throwOnRequestTimeout: true },
  });
  await kms.config.region().catch(() => {
    throw failure("invalid_config", "AWS KMS: no region is known; give the key's ARN, or set AWS_REGION");
  });
  return kms;
}

/**
 * Never with AWS's own message, which can name the account or repeat the session's token: /health shows this one.
 * @param lasting The code for what only the operator can mend.
 */
export function kmsFailure(error: unknown, lasting: "invalid_config" | "signer_unavailable"): ProofrailError {
  const { name, code, $metadata } = error as Error & { code?: string; $metadata?: { httpStatusCode?: number } };
  if (Object.hasOwn(LASTING, name)) return failure(lasting, `AWS KMS: ${LASTING[name]} (${name})`);
  const word = `${code ?? name}`.replace(/\W/g, "").slice(0, 60);
  if (name === "AbortError" || name === "TimeoutError") return failure("signer_unavailable", "AWS KMS does not answer");
  if (!$metadata?.httpStatusCode) return failure("signer_unavailable", `AWS KMS cannot be reached (${word})`);
  const what = name === "ThrottlingException" ? "the account is over its quota of requests" : "the request failed";
  return failure("signer_unavailable", `AWS KMS: ${what} (${word}, HTTP ${$metadata.httpStatusCode})`);
}
