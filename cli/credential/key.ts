import { existsSync } from "node:fs";
import { writeSecretOnce } from "../../host/files.ts";
import { isVariable } from "../../host/signing/source.ts";
import { readStoredKey } from "../../host/signing/stored-key.ts";
import { CredentialClient } from "../../sdk/credential/client.ts";
import { CredentialKey } from "../../sdk/credential/keys.ts";
import { relayerAt } from "../field-options.ts";
import { printResult } from "../output.ts";
import { type KeyOptions, keyAt } from "../signing-key.ts";

export interface SignedOptions {
  url: string;
  key: string;
  passwordFile?: string;
  json?: boolean;
}

export async function readCredentialKey(place: string, options: KeyOptions): Promise<CredentialKey> {
  return new CredentialKey((await readStoredKey(keyAt(place, options), "credential")).seed);
}

export async function deskOf(options: SignedOptions): Promise<[CredentialClient, CredentialKey]> {
  return [new CredentialClient(relayerAt(options)), await readCredentialKey(options.key, options)];
}

/** A file that is there is never replaced: credentials depend on it. */
export async function key(path: string, options: KeyOptions & { json?: boolean }): Promise<void> {
  if (!isVariable(path) && !existsSync(path)) {
    writeSecretOnce(path, new CredentialKey().toFile());
    console.error(`Made a new key in ${path}. Back it up, and show it to nobody.`);
  }
  const { holder, registration } = await readCredentialKey(path, options);
  const shown = { ...holder, keyId: registration.keyId };
  printResult(
    options,
    shown,
    Object.entries(shown).map(([name, value]) => `${name} ${value}`),
  );
}
