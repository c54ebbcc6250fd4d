import { decryptKeystoreJson, isKeystoreJson } from "ethers";
import { FAMILIES } from "../../sdk/chains/families.ts";
import type { Signer } from "../../sdk/chains/signer.ts";
import type { Family } from "../../sdk/deployment/manifest.ts";
import { failure, within } from "../../sdk/errors.ts";
import { decodeText } from "../../sdk/parsing/text.ts";
import { readFileUpTo } from "../files.ts";

const MAX_KEY_FILE_BYTES = 2 ** 20;

/** Its secret is read only when asked for, so a machine that does not send needs none. */
export type KeySource = { secretKey(): string } | { file: string } | { keystore: string; password(): string };

export async function openSigner(family: Family, source: KeySource): Promise<Signer> {
  const { keySigner, hasKeystores } = FAMILIES[family];
  if ("secretKey" in source) return keySigner(source.secretKey());
  const path = "file" in source ? source.file : source.keystore;
  const bytes = readFileUpTo(path, MAX_KEY_FILE_BYTES);
  const text = within(path, () => decodeText(bytes));
  if ("file" in source) return within(path, () => keySigner(text));

  if (!hasKeystores || !isKeystoreJson(text))
    throw failure("invalid_config", `${path}: expected an encrypted JSON keystore of version 3, for an EVM network`);
  const { privateKey } = await decryptKeystoreJson(text, source.password()).catch(() => {
    throw failure("invalid_config", `${path}: the password is wrong, or the keystore is damaged`);
  });
  return keySigner(privateKey);
}
