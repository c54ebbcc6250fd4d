// Where a secret key is. Nothing is read until it is needed, so a machine that does not sign needs no secret.
import { existsSync } from "node:fs";
import { basename } from "node:path";
import { failure, within } from "../../sdk/errors.ts";
import { decodeText } from "../../sdk/parsing/text.ts";
import { readFileUpTo } from "../files.ts";
import { type Environment, readSecret } from "../setting-fields.ts";

const MAX_FILE_BYTES = 2 ** 20;
const PASSWORD_VARIABLE = "PROOFRAIL_KEY_PASSWORD";
/** As long as the shortest key, and with nothing of a file's name about it. */
const LIKE_A_KEY = /^(\w{64,}|\[[\d\s,]+\])$/;

/** A variable, a file, or text in the configuration. */
export interface Origin {
  /** For errors. Never the secret. */
  name?: string;
  read(): string;
}

/** A key that this process can read: its text, or where that is. The text may be a keystore. */
export type StoredKey = string | { key: Origin; password: Origin; mustBeKeystore?: boolean };

export type KeySource = StoredKey | { kms: string };

export const isVariable = (text: string): boolean => text.startsWith("env:");

/** `env:NAME`, or else the secret itself. */
export function inText(text: string, environment: Environment): Origin {
  return { name: isVariable(text) ? text.slice(4) : undefined, read: () => readSecret(text, environment) };
}

export function inFile(path: string): Origin {
  function read(): string {
    if (LIKE_A_KEY.test(basename(path)) && !existsSync(path))
      throw failure("unreadable_file", "expected a file's path, and this looks like the key itself; put it in a file");
    const bytes = readFileUpTo(path, MAX_FILE_BYTES);
    return within(path, () => decodeText(bytes));
  }
  return { name: path, read };
}

export function usualPassword(environment: Environment): Origin {
  function read(): string {
    const password = environment[PASSWORD_VARIABLE];
    if (password) return password;
    throw failure("invalid_config", `a keystore needs a password: set ${PASSWORD_VARIABLE}, or give a password file`);
  }
  return { name: PASSWORD_VARIABLE, read };
}
