import { MAX_JSON_FILE_BYTES, readFileUpTo, readJsonFile, writeJsonFile } from "../../host/files.ts";
import { printable } from "../../host/printable.ts";
import { type Challenge, challengeSchema } from "../../sdk/credential/challenge.ts";
import { CredentialClient } from "../../sdk/credential/client.ts";
import type { VerifyRequest } from "../../sdk/credential/verification.ts";
import { within } from "../../sdk/errors.ts";
import { parseSavedJson, SAVED_JSON_START } from "../../sdk/parsing/saved-json.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { decodeText, withoutFence } from "../../sdk/parsing/text.ts";
import { readJson, relayerAt } from "../field-options.ts";
import { printResult } from "../output.ts";

interface Options {
  url: string;
  json?: boolean;
}

export async function challenge(options: Options & { domain: string; request?: string; out: string }): Promise<void> {
  const request =
    options.request === undefined ? undefined : (readJson("request", options.request) as Challenge["request"]);
  const made = await new CredentialClient(relayerAt(options)).challenge({ domain: options.domain, request });
  writeJsonFile(options.out, made);
  printResult(options, made, [printable(`Wrote ${options.out}, which can be answered once, until ${made.expiresAt}`)]);
}

/** JSON, or a JWT, which an editor may have wrapped. */
function readDocument(path: string | undefined): unknown {
  if (path === undefined) return undefined;
  const bytes = readFileUpTo(path, MAX_JSON_FILE_BYTES);
  return within(path, () => {
    const text = withoutFence(decodeText(bytes)).trim();
    return text === "" || SAVED_JSON_START.test(text) ? parseSavedJson(text) : text.replace(/\s/g, "");
  });
}

export async function verify(options: Options & Partial<Record<keyof VerifyRequest, string>>): Promise<void> {
  const [proof, presentation, credential] = [options.proof, options.presentation, options.credential].map(readDocument);
  const made =
    options.challenge && readJsonFile(options.challenge, (json) => parseFields(challengeSchema, json).challenge);
  const request = { proof, presentation, credential, credentialId: options.credentialId, challenge: made };
  const answer = await new CredentialClient(relayerAt(options)).verify(request as VerifyRequest);
  const { valid, issuer, claims, reason, reasonCode, verificationId, checks } = answer;
  const skipped = checks.filter(({ result }) => result === "skipped").map(({ check }) => check);
  const lines = valid
    ? [`valid, from ${issuer}`, `claims ${JSON.stringify(claims)}`, `not checked: ${skipped.join(", ") || "nothing"}`]
    : [`invalid: ${reason} (${reasonCode})`];
  printResult(options, answer, [...lines, `verificationId ${verificationId}`].map(printable));
  if (!valid) process.exitCode = 1;
}
