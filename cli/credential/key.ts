import { existsSync } from "node:fs";
import { readJsonFile, writeSecretOnce } from "../../host/files.ts";
import { CredentialClient } from "../../sdk/credential/client.ts";
import { CredentialKey } from "../../sdk/credential/keys.ts";
import { relayerAt } from "../field-options.ts";
import { printResult } from "../output.ts";

export interface SignedOptions {
  url: string;
  key: string;
  json?: boolean;
}

export const readCredentialKey = (path: string): CredentialKey => readJsonFile(path, CredentialKey.fromFile);

export function deskOf(options: SignedOptions): [CredentialClient, CredentialKey] {
  return [new CredentialClient(relayerAt(options)), readCredentialKey(options.key)];
}

/** A file that is there is never replaced: credentials depend on it. */
export async function key(path: string, options: { json?: boolean }): Promise<void> {
  if (!existsSync(path)) {
    writeSecretOnce(path, new CredentialKey().toFile());
    console.error(`Made a new key in ${path}. Back it up, and show it to nobody.`);
  }
  const { holder, registration } = readCredentialKey(path);
  const shown = { ...holder, keyId: registration.keyId };
  printResult(
    options,
    shown,
    Object.entries(shown).map(([name, value]) => `${name} ${value}`),
  );
}
