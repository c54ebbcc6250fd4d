// Version 3 of Web3 Secret Storage, as geth and Foundry write it. It holds 32 bytes, and only Ethereum's tools know it.
// So a keystore of any other kind of key says which, and is never taken for an EVM key, nor the reverse.
import { computeAddress, decryptKeystoreJson, encryptKeystoreJson, getBytes, hexlify, isError } from "ethers";
import { z } from "zod";
import { failure } from "../../sdk/errors.ts";
import { checkFormatVersion } from "../../sdk/parsing/format-version.ts";
import { isRecord, stringifyJson } from "../../sdk/parsing/json.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { Turns } from "../../sdk/waiting/turns.ts";
import { sha256 } from "../sha256.ts";
import { checkKind, KEY_KINDS, type KeyKind, parseSecretJson, type SecretKey } from "./key-text.ts";

const MARK = "x-proofrail";
const MARK_VERSION = 1;

const markSchema = z.object({
  formatVersion: z.literal(MARK_VERSION),
  kind: z.enum(KEY_KINDS),
  /** Of the key. The format's own MAC leaves out the cipher's IV, so damage there would give another key. */
  sha256: z.string(),
});

/** scrypt's N·r·p, or PBKDF2's rounds: four times the work of one of geth's. */
const MAX_COST = 2 ** 23;
const factor = z.coerce.number().default(1);
const costSchema = z.object({
  crypto: z.object({ kdfparams: z.object({ n: factor, r: factor, p: factor, c: factor }) }),
});

/** One of geth's takes 256 MiB to open. */
const decrypting = new Turns();

export function isKeystore(text: string): boolean {
  return /"ciphertext"/i.test(text);
}

/** @param passwords Asked for once all that needs none has been checked. */
export async function openKeystore(text: string, passwords: () => string[], wanted?: KeyKind): Promise<SecretKey> {
  const json = parseSecretJson(text);
  if (!isRecord(json)) throw failure("invalid_config", "the keystore is damaged: it is not valid JSON");
  if (Number(json.version) !== 3) throw failure("invalid_config", "expected an encrypted JSON keystore of version 3");
  checkFormatVersion(json[MARK], "the keystore", MARK_VERSION);
  const mark = parseFields(z.object({ [MARK]: markSchema.optional() }), json, "invalid_config")[MARK];
  const kind = mark?.kind ?? "evm";
  checkKind(kind, wanted);
  checkCost(json);
  // geth and Foundry take a password's bytes as they are, and ethers normalises it first.
  for (const password of new Set(passwords().flatMap((it) => [it, it.normalize("NFKC")]))) {
    const seed = await decrypting.take(() => decrypt(json, password));
    if (!seed) continue;
    if (mark && sha256(seed) !== mark.sha256) throw failure("invalid_config", "the keystore is damaged");
    return { kind, seed };
  }
  throw failure("invalid_config", "the password is wrong, or the keystore is damaged");
}

/** A file could otherwise keep the process busy for days. */
function checkCost(json: object): void {
  // ethers reads the names in any case.
  const { data } = costSchema.safeParse(JSON.parse(stringifyJson(json).toLowerCase()));
  if (!data) throw failure("invalid_config", "the keystore is damaged, or uses an unknown cipher");
  const { n, r, p, c } = data.crypto.kdfparams;
  if (Math.max(n * r * p, c) > MAX_COST)
    throw failure("invalid_config", "the keystore takes too long to open: its n × r × p, or its c, is above 2^23");
}

async function decrypt(json: object, password: string): Promise<Uint8Array | undefined> {
  try {
    return getBytes((await decryptKeystoreJson(stringifyJson(json), Buffer.from(password))).privateKey);
  } catch (error) {
    if (isError(error, "INVALID_ARGUMENT") && error.argument === "password") return undefined;
    throw failure("invalid_config", "the keystore is damaged, or uses an unknown cipher");
  }
}

/** @param cost scrypt's N. By default that of geth's own keystores. */
export async function makeKeystore(
  { kind, seed }: SecretKey,
  password: string,
  cost: number = 2 ** 18,
): Promise<object> {
  const privateKey = hexlify(seed);
  const account = { address: computeAddress(privateKey), privateKey };
  const text = await encryptKeystoreJson(account, Buffer.from(password), { scrypt: { N: cost } });
  // The format spells `crypto` in lower case, and ethers does not.
  const { address, Crypto: crypto, ...rest } = JSON.parse(text);
  if (kind === "evm") return { address, ...rest, crypto };
  return { ...rest, crypto, [MARK]: { formatVersion: MARK_VERSION, kind, sha256: sha256(seed) } };
}
