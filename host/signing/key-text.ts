// The plain forms of each kind of secret key. No error here quotes what it was given.
import { z } from "zod";
import { evmKeySigner } from "../../sdk/chains/evm/key.ts";
import { FAMILIES } from "../../sdk/chains/families.ts";
import { solanaKeypair } from "../../sdk/chains/solana/key.ts";
import { failure } from "../../sdk/errors.ts";
import { checkFormatVersion } from "../../sdk/parsing/format-version.ts";
import { stringifyJson } from "../../sdk/parsing/json.ts";
import { parseSavedJson } from "../../sdk/parsing/saved-json.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";

export const KEY_KINDS = ["evm", "solana", "attestor", "credential"] as const;
export type KeyKind = (typeof KEY_KINDS)[number];

export interface SecretKey {
  kind: KeyKind;
  /** 32 bytes. */
  seed: Uint8Array;
}

interface Form {
  title: string;
  pattern: RegExp;
  seedOf(text: string): Uint8Array;
}

export const KEY_FILE_VERSION = 1;

const FORMS: Record<KeyKind, Form> = {
  evm: {
    title: "an EVM private key",
    pattern: /^(0x)?[\da-f]{64}$/i,
    seedOf(text) {
      // It refuses a number that is no key.
      evmKeySigner(text);
      return Buffer.from(text.slice(-64), "hex");
    },
  },
  solana: {
    title: "a Solana secret key",
    pattern: /^([1-9A-HJ-NP-Za-km-z]{85,88}|\[[\d\s,]+\])$/,
    seedOf: (text) => solanaKeypair(text).secretKey.subarray(0, 32),
  },
  attestor: ownFile("an attestor's key", "attestorSecret"),
  credential: ownFile("a credential key", "credentialSecret"),
};

/** What people give in place of a key. */
const MISTAKES: [pattern: RegExp, what: string][] = [
  [/^$/, "empty"],
  [FAMILIES.evm.addressPattern, "an address"],
  [FAMILIES.solana.addressPattern, "an address"],
  [/^([a-z]{3,8}\s+){11,23}[a-z]{3,8}$/i, "a recovery phrase; export the account's private key from its wallet"],
];

function ownFile(title: string, field: string): Form {
  const schema = z.object({
    formatVersion: z.literal(KEY_FILE_VERSION),
    [field]: z.string().regex(/^[\da-f]{64}$/i, "expected 64 hex digits"),
  });
  function seedOf(text: string): Uint8Array {
    const json = parseSecretJson(text);
    if (json === undefined) throw failure("invalid_json", `expected ${title}: JSON with the field ${field}`);
    checkFormatVersion(json, "the key", KEY_FILE_VERSION);
    return Buffer.from(parseFields(schema, json, "invalid_config")[field] as string, "hex");
  }
  return { title, pattern: new RegExp(`"${field}"`), seedOf };
}

/** Nothing for what is not JSON: the parser's error would show a piece of it. */
export function parseSecretJson(text: string): unknown {
  try {
    return parseSavedJson(text);
  } catch {
    return undefined;
  }
}

export function describeKind(kind: KeyKind): string {
  return FORMS[kind].title;
}

export function checkKind(found: KeyKind, wanted: KeyKind = found): void {
  if (found === wanted) return;
  throw failure("invalid_config", `expected ${describeKind(wanted)}, and this is ${describeKind(found)}`);
}

/** @param wanted By default, whichever kind it is. */
export function readKeyText(saved: string, wanted?: KeyKind): SecretKey {
  // Docker's --env-file and Windows' `set` keep the quotes around a value.
  const bare = saved.trim().replace(/^(["'])(.*)\1$/s, "$2");
  const json = parseSecretJson(bare);
  const text = Array.isArray(json) ? stringifyJson(json) : bare;
  const expected = `expected ${wanted ? describeKind(wanted) : "a secret key"}`;
  const mistake = MISTAKES.find(([pattern]) => pattern.test(text));
  if (mistake) throw failure("invalid_config", `${expected}, and this is ${mistake[1]}`);
  const kind = KEY_KINDS.find((it) => FORMS[it].pattern.test(text)) ?? wanted;
  if (!kind) throw failure("invalid_config", `${expected}: EVM's, Solana's, an attestor's or a credential key`);
  checkKind(kind, wanted);
  return { kind, seed: FORMS[kind].seedOf(text) };
}
