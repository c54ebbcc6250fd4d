// A reference is what goes in a bank's memo: a prefix, then a code and check characters in Crockford's base 32.
// The code is what a receipt and the circuit hold, in 15 bytes. Version 0.1.0 used the reservation's id as its code,
// in 29 characters. A later code has 8 bytes, after 7 zeroes, and takes 18.
import { concatBytes } from "@noble/hashes/utils.js";
import { base32crockford } from "@scure/base";
import { fromHex, type Hex, keccak, toHex } from "../crypto/bytes.ts";

/** The alphabet has no U, so no reference holds the start of another. */
const SHORT = { prefix: "XU", bytes: 8, characters: 16 };
const LONG = { prefix: "ZKU", bytes: 15, characters: 26 };
const PADDING = "00".repeat(LONG.bytes - SHORT.bytes);

/** Those that `referencesIn` finds. */
export const REFERENCE_LENGTHS: number[] = [SHORT, LONG].map((it) => it.prefix.length + it.characters);

/** A code of 8 bytes or of 15, in 15. */
export function widenCode(code: string): Hex {
  return `0x${code.slice(2).padStart(2 * LONG.bytes, "0")}`;
}

/** The 8 bytes that the contracts hold. Nothing, for a reservation's id. */
export function shortCodeOf(code: string): Hex | undefined {
  return code.startsWith(`0x${PADDING}`) ? `0x${code.slice(2 + PADDING.length)}` : undefined;
}

export function referenceOf(code: Hex): string {
  const short = shortCodeOf(code);
  return spell(short ? SHORT : LONG, fromHex(short ?? code));
}

function spell({ prefix, characters }: typeof SHORT, bytes: Uint8Array): string {
  return prefix + base32crockford.encode(concatBytes(bytes, fromHex(keccak(bytes)))).slice(0, characters);
}

/** The codes of all references in a memo, whatever its case, spaces, punctuation and other text. */
export function referencesIn(memo: string): Hex[] {
  const letters = memo
    .replace(/[^a-z\d]/gi, "")
    .toUpperCase()
    // The alphabet leaves these out because people type them for the digits.
    .replace(/O/g, "0")
    .replace(/[IL]/g, "1");
  const found = [SHORT, LONG].flatMap((form) =>
    [...letters.matchAll(new RegExp(`${form.prefix}(?=([^U]{${form.characters}}))`, "g"))].flatMap(([, body = ""]) => {
      // Eight characters are a whole number of bytes.
      const code = base32crockford.decode(body.slice(0, body.length - (body.length % 8))).subarray(0, form.bytes);
      // An attestor of 0.1.0 signs for a short code that is spelled at length, so that counts as a reference too.
      return spell(form, code) === form.prefix + body ? [widenCode(toHex(code))] : [];
    }),
  );
  return [...new Set(found)];
}
