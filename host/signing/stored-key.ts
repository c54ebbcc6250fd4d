import { failure, naming } from "../../sdk/errors.ts";
import { type KeyKind, readKeyText, type SecretKey } from "./key-text.ts";
import { isKeystore, openKeystore } from "./keystore.ts";
import type { Origin, StoredKey } from "./source.ts";

/** `credential register` takes two keys. */
const MOST_KEYSTORES = 2;

export function linesOf(password: Origin): [string, ...string[]] {
  return password.read().split(/\r\n?|\n/) as [string];
}

/** As it is, and then without the spaces that an editor or Windows' `echo` may have left around it. */
function passwordsIn(origin: Origin): string[] {
  const lines = linesOf(origin).slice(0, MOST_KEYSTORES);
  return lines.filter((line, i) => i === 0 || line !== "").flatMap((line) => [line, line.trim()]);
}

/** @param wanted By default, whichever kind it is. */
export async function readStoredKey(source: StoredKey, wanted?: KeyKind): Promise<SecretKey> {
  if (typeof source === "string") return readKeyText(source, wanted);
  const text = source.key.read();
  const open = async (): Promise<SecretKey> => {
    if (isKeystore(text)) return openKeystore(text, () => passwordsIn(source.password), wanted);
    if (source.mustBeKeystore) throw failure("invalid_config", "expected an encrypted JSON keystore of version 3");
    return readKeyText(text, wanted);
  };
  return open().catch(naming(source.key.name));
}
