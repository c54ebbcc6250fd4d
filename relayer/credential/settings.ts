import { resolve } from "node:path";
import { z } from "zod";
import { readJsonFile } from "../../host/files.ts";
import { choice, httpUrl, seconds } from "../../host/setting-fields.ts";
import { failure } from "../../sdk/errors.ts";
import { isRecord } from "../../sdk/parsing/json.ts";
import { parsedBy } from "../../sdk/parsing/schema.ts";
import type { SettingsOf, SettingsSource } from "../settings/core.ts";
import { readConfiguredKey } from "./verify/keys.ts";

export const REQUIRABLE = ["validUntil", "credentialStatus"] as const;

const trustedIssuerSchema = z
  .strictObject({
    /** A DID or a URL, as credentials name their issuer. */
    id: z.string().min(1).optional(),
    /** Those that may sign for `id`, beside the one that a did:key or a did:jwk is. */
    keys: z.array(parsedBy(readConfiguredKey, {})).default([]),
    /** In place of `id`: an account, with whichever keys it has on chain. */
    network: z.string().optional(),
    address: z.string().optional(),
    /** By default, any. */
    types: z.array(z.string()).min(1).optional(),
    /** What its whole credentials must show. By default both, where the holder could have left them out. */
    requires: z.array(choice(REQUIRABLE)).optional(),
  })
  .refine(
    ({ id, keys, network, address }) => (id ? !network && !address : network && address && keys.length === 0),
    "expected an id, or else a network and an address",
  );
export type TrustedIssuer = z.output<typeof trustedIssuerSchema>;

function readContext(json: unknown): object {
  if (isRecord(json) && json["@context"]) return json;
  throw failure("invalid_config", "expected a JSON-LD context, which has an @context");
}

export function credentialsSchema(folder: string) {
  const contextFile = parsedBy<object, string>((path) => readJsonFile(resolve(folder, `${path}`), readContext), {});
  return z.strictObject({
    trustedIssuers: z.array(trustedIssuerSchema).default([]),
    /** Where it is not set, only `dev` does, while the list is empty and it serves only its own chains. */
    trustsAnyIssuer: z.boolean().optional(),
    /** A file for each URL. No context is ever fetched. */
    contexts: z.record(z.string(), contextFile).default({}),
    statusLists: z
      .strictObject({ allow: z.array(httpUrl).default([]), cacheSeconds: seconds(60, 0), timeoutSeconds: seconds(5) })
      .prefault({}),
    challengeSeconds: seconds(600),
  });
}
export type CredentialSettings = z.output<ReturnType<typeof credentialsSchema>>;

export function credentialSettings({ folder }: SettingsSource) {
  return { credentials: credentialsSchema(folder).prefault({}) };
}

declare module "../settings/core.ts" {
  interface ModuleSettings extends SettingsOf<typeof credentialSettings> {}
}
