import { existsSync } from "node:fs";
import type { Command } from "commander";
import { writeSecretOnce } from "../../host/files.ts";
import { failure } from "../../sdk/errors.ts";
import { addCommand, printResult } from "../output.ts";
import { KEY_FILE, type KeyOptions, passwordOf, storedKeyOf, withPassword } from "../signing-key.ts";

export function addKeystore(program: Command): void {
  const example = "keystore deployer.json --key-file id.json --password-file password.txt";
  withPassword(
    addCommand(program, "keystore <file>", "Encrypt a secret key with a password", example).option(...KEY_FILE),
  ).action(encrypt);
}

async function encrypt(path: string, options: KeyOptions & { json?: boolean }): Promise<void> {
  const [{ linesOf, readStoredKey }, { makeKeystore }, { describeKind }, { FAMILIES }] = await Promise.all([
    import("../../host/signing/stored-key.ts"),
    import("../../host/signing/keystore.ts"),
    import("../../host/signing/key-text.ts"),
    import("../../sdk/chains/families.ts"),
  ]);
  if (existsSync(path)) throw failure("keys_exist", `${path}: is there already, and is never replaced`);
  const key = await readStoredKey(storedKeyOf(options, "give the key in PROOFRAIL_SECRET_KEY, or with --key-file"));
  const [password] = linesOf(passwordOf(options));
  // Opening forgives such spaces, but could not guess them.
  if (password === "" || password !== password.trim())
    throw failure("invalid_config", "the password is empty, or begins or ends with a space");
  writeSecretOnce(path, await makeKeystore(key, password));

  const { kind, seed } = key;
  const family = kind === "evm" || kind === "solana" ? FAMILIES[kind] : undefined;
  const address = family?.keySigner(family.secretKey(seed)).address;
  printResult(options, { path, kind, address }, [
    `Wrote ${path}, with ${describeKind(kind)}${address ? ` for ${address}` : ""}`,
    "Nothing can open it without the password. The key that you gave is still where it was.",
  ]);
}
