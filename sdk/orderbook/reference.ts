// A reservation's id as it goes in a bank's memo: ZKU, the id in Crockford's base 32, and two check characters.
import { base32crockford } from "@scure/base";
import { fromHex, type Hex, keccak, toHex } from "../crypto/bytes.ts";

/** The alphabet has no U, so no reference holds the start of another. */
const PREFIX = "ZKU";
const ID_LENGTH = 24;
const CANDIDATE = new RegExp(`${PREFIX}(?=([^U]{${ID_LENGTH + 2}}))`, "g");

export function referenceOf(reservationId: Hex): string {
  const id = fromHex(reservationId);
  return PREFIX + base32crockford.encode(id) + base32crockford.encode(fromHex(keccak(id))).slice(0, 2);
}

/** The ids of all references in a memo, whatever its case, spaces, punctuation and other text. */
export function referencesIn(memo: string): Hex[] {
  const letters = memo
    .replace(/[^a-z\d]/gi, "")
    .toUpperCase()
    // The alphabet leaves these out because people type them for the digits.
    .replace(/O/g, "0")
    .replace(/[IL]/g, "1");
  const found = [...letters.matchAll(CANDIDATE)].flatMap(([, code = ""]) => {
    const id = toHex(base32crockford.decode(code.slice(0, ID_LENGTH)));
    return referenceOf(id) === PREFIX + code ? [id] : [];
  });
  return [...new Set(found)];
}
