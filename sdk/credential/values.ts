// A claim's value as the circuit has it. contracts/credential/Disclosed.sol reads the same.
import { bytesToNumberBE } from "@noble/curves/utils.js";
import { utf8ToBytes } from "@noble/hashes/utils.js";
import { z } from "zod";
import { keccak, toHex, toWords } from "../crypto/bytes.ts";

/** From 1. A group is an object or a list, of which a condition can only say that it exists. */
export const KINDS = ["text", "integer", "boolean", "date", "group"] as const;
export type Kind = (typeof KINDS)[number];

/** How a person writes a value of each kind, for an error to show. */
export const FORMS: Record<Kind, string> = {
  text: "text in quotes",
  integer: "a whole number without quotes, such as 42",
  boolean: "true or false, without quotes",
  date: "year-month-day, such as 1990-04-12, or with a time and its zone, such as 1990-04-12T08:30:00Z",
  group: "an object or a list",
};

export type Scalar = string | number | boolean;

export interface Encoded {
  kind: Kind;
  value: bigint;
}

export const MAX_TEXT_BYTES = 4096;
const MAX_INLINE_BYTES = 30;
const HASHED = 0xff;
/** Added to a signed number, which keeps its order. */
const OFFSET = 2n ** 63n;

const dateText = z.union([z.iso.date(), z.iso.datetime({ offset: true }).refine((text) => !/\.\d{4}/.test(text))]);

export const kindNumber = (kind: Kind): bigint => BigInt(KINDS.indexOf(kind) + 1);

/** A calendar date, which is its first moment in UTC, or an RFC 3339 time to the millisecond at the finest. */
export function isDate(text: string): boolean {
  return /^\d{4}-\d\d-\d\d/.test(text) && dateText.safeParse(text).success;
}

/** Why this cannot be a claim's value, if it cannot. It does not quote the value, which may be private. */
export function scalarDefect(value: unknown): string | undefined {
  if (typeof value === "boolean") return undefined;
  if (typeof value === "number" || typeof value === "bigint")
    return Number.isSafeInteger(value) ? undefined : "a number must be whole, and less than 2^53 from zero";
  if (typeof value !== "string") return "expected text, a whole number, true, false or a date";
  if (/\p{Surrogate}/u.test(value)) return "the text is not valid Unicode";
  return utf8ToBytes(value).length > MAX_TEXT_BYTES ? `text may have at most ${MAX_TEXT_BYTES} bytes` : undefined;
}

export function encodeValue(value: Scalar): Encoded {
  if (typeof value === "boolean") return { kind: "boolean", value: BigInt(value) };
  if (typeof value === "number") return { kind: "integer", value: BigInt(value) + OFFSET };
  if (isDate(value)) return { kind: "date", value: BigInt(Date.parse(value)) + OFFSET };
  const bytes = utf8ToBytes(value);
  if (bytes.length > MAX_INLINE_BYTES)
    return { kind: "text", value: (BigInt(HASHED) << 240n) | (BigInt(keccak(bytes)) >> 16n) };
  const padded = new Uint8Array(1 + MAX_INLINE_BYTES);
  padded.set([bytes.length, ...bytes]);
  return { kind: "text", value: bytesToNumberBE(padded) };
}

/** The public input of a claim that is disclosed. */
export function disclosedWord({ kind, value }: Encoded): bigint {
  return (kindNumber(kind) << 248n) | value;
}

export const wordOf = (value: Scalar): bigint => disclosedWord(encodeValue(value));

export const disclosedSchema = z
  .union([z.string(), z.int(), z.boolean(), z.object({ word: z.string() })])
  .describe("The value, or the circuit's word for one that cannot be read back, such as text of over 30 bytes");
export type Disclosed = z.infer<typeof disclosedSchema>;

export function readDisclosed(word: bigint): Disclosed {
  const guess = guessValue(word);
  // An issuer can sign any word, so only one that encodes to itself is given as a value.
  const isExact = guess !== undefined && !scalarDefect(guess) && wordOf(guess) === word;
  return isExact ? guess : { word: toHex(toWords([word])) };
}

function guessValue(word: bigint): Scalar | undefined {
  const [kind = 0, length = 0, ...rest] = toWords([word]);
  const number = Number(BigInt.asUintN(248, word) - OFFSET);
  switch (KINDS[kind - 1]) {
    case "text":
      return new TextDecoder("utf-8", { ignoreBOM: true }).decode(Uint8Array.from(rest.slice(0, length)));
    case "integer":
      return number;
    case "boolean":
      return rest.at(-1) === 1;
    case "date":
      return (new Date(number).toJSON() as string | null)?.replace(/T00:00:00\.000Z$|\.000(?=Z$)/, "");
  }
}
