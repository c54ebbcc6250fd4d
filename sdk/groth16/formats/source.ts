// From however a file was saved or sent, to its JSON or its bytes.
import { hexToBytes } from "@noble/hashes/utils.js";
import { failure } from "../../errors.ts";
import { isRecord, parseJson } from "../../parsing/json.ts";
import { MAX_PASTED_LENGTH, pastedAsJson, withoutAssignment } from "../../parsing/pasted.ts";
import { SAVED_JSON_START, strictJson } from "../../parsing/saved-json.ts";
import { decodeText, withoutFence, withoutPadding } from "../../parsing/text.ts";
import { MAX_KEY_INPUTS, MAX_SOURCE_BYTES, MAX_SOURCE_VALUES } from "../limits.ts";
import { checkNotOtherBytes, checkNotOtherText } from "./other-files.ts";

/** Has either `bytes` or `json`. */
export interface Source {
  bytes?: Uint8Array;
  json?: unknown;
}

/** Base64 of a file that holds quoted hex takes five steps. */
const MAX_LAYERS = 6;

/** Takes parsed JSON, a file's bytes or text, or its bytes in hex or base64. */
export function openSource(value: unknown, layers = 0): Source {
  if (typeof value !== "string" && !(value instanceof Uint8Array)) {
    // Every reader looks through the names, and only named inputs could have this many.
    if (isRecord(value) && Object.keys(value).length > MAX_KEY_INPUTS) {
      throw failure("too_large", `has more members than the limit of ${MAX_KEY_INPUTS}`);
    }
    return { json: value };
  }
  if (layers > MAX_LAYERS) throw failure("unknown_format", "is encoded too many times over");
  // The ninth byte counts such a file's sections. Without it, the first four could be a small little-endian input.
  if (typeof value !== "string" && value[8]) checkNotOtherBytes(value);
  if (value.length > MAX_SOURCE_BYTES && !isZkey(value)) {
    throw failure("too_large", `larger than the limit of ${MAX_SOURCE_BYTES / 2 ** 20} MiB`);
  }
  if (typeof value === "string") return openSource(readText(withoutFence(withoutPadding(value)).trim()), layers + 1);
  const text = beginsLikeText(value) ? decodeText(value) : textIn(value);
  return text === undefined ? { bytes: value } : openSource(text, layers + 1);
}

export function isZkey(value: Uint8Array | string): boolean {
  return typeof value !== "string" && String.fromCharCode(...value.subarray(0, 4)) === "zkey";
}

/** A member of a JSON file that is bytes: hex, base64, or a list of numbers as serde writes it. */
export function readBytes(value: unknown): Uint8Array {
  const bytes = typeof value === "string" ? decodeBytes(value) : listedBytes(value);
  if (bytes) return bytes;
  throw failure("malformed_proof", "expected bytes, in hex, in base64 or as a list");
}

export function listedBytes(value: unknown): Uint8Array | undefined {
  const isByte = (item: unknown): boolean => typeof item === "number" && (item & 0xff) === item;
  return Array.isArray(value) && value.every(isByte) ? Uint8Array.from(value) : undefined;
}

/** Any 32 bytes can pass for a public input, so text that cannot be decoded must be refused, not taken for binary. */
function beginsLikeText(bytes: Uint8Array): boolean {
  const head = String.fromCharCode(...bytes.subarray(0, 32));
  const isPrintable = /^[\s -~\x80-\xff]*$/.test(head) && head.replace(/[\s -~]/g, "").length * 8 <= head.length;
  return (isPrintable && SAVED_JSON_START.test(head.trimStart())) || /^\0?([\s -\xff]\0){15}/.test(head);
}

function textIn(bytes: Uint8Array): string | undefined {
  if (isZkey(bytes)) return undefined;
  try {
    const text = decodeText(bytes);
    const head = text.slice(0, 256);
    // A small little-endian input looks like text with padding: 23899 is "[]".
    const isOneWord = bytes.length % 32 === 0 && bytes.length > 0 && bytes.subarray(30).every((byte) => byte === 0);
    if (isOneWord && !/^[[{]\s*"/.test(head)) return undefined;
    // Binary can begin with UTF-16's mark by chance, and most pairs of bytes are then some character.
    const isMostlyAscii = head.replace(/[\s -~]/g, "").length * 4 <= head.length;
    return isMostlyAscii && !/[^\s\P{Cc}]/u.test(head) ? text : undefined;
  } catch {
    return undefined;
  }
}

function readText(text: string): unknown {
  try {
    return unwrapText(withoutAssignment(text));
  } catch (error) {
    checkNotOtherText(text);
    throw error;
  }
}

function unwrapText(text: string): unknown {
  // Base64 can begin with two slashes, as that of UTF-16 does, but has no brackets.
  if (text === "" || (SAVED_JSON_START.test(text) && /[[{"]/.test(text))) {
    if (text.split(",", MAX_SOURCE_VALUES + 1).length > MAX_SOURCE_VALUES) {
      throw failure("too_large", `has more values than the limit of ${MAX_SOURCE_VALUES}`);
    }
    const json = strictJson(text.length > MAX_PASTED_LENGTH ? text : pastedAsJson(text));
    return json.trimStart().startsWith("[") ? parseLists(json) : parseJson(json);
  }
  const found = shortFile(text) ?? listedNumbers(text) ?? decodeBytes(text);
  if (found) return found;
  throw failure("unknown_format", "is text, but not JSON, hex, base64 or a list of numbers");
}

/** snarkjs prints calldata as four lists with no brackets around them. */
function parseLists(text: string): unknown {
  try {
    return parseJson(text);
  } catch (error) {
    // Older PLONK and FFLONK calldata has no comma between its two lists.
    const joined = text.replace(/\]\s*\[/, "],[");
    try {
      return parseJson(`[${joined}]`);
    } catch {
      throw error;
    }
  }
}

/** Hex shorter than a word is one number, unless it spells a file of few or no inputs. */
function shortFile(text: string): Uint8Array | undefined {
  if (!/^0x([\da-f]{2}){1,31}$/i.test(text)) return undefined;
  const bytes = hexToBytes(text.slice(2));
  const spelt = textIn(bytes)?.trim() ?? "";
  if (/^\d[\dx\s,a-f]*$/i.test(spelt)) {
    throw failure("unknown_format", `${text} can be a number or a file's text; give the inputs as a list`);
  }
  // arkworks' and gnark's empty lists are their counts alone.
  return /^[[{]/.test(spelt) || /^0x(0{16}|0{24})$/i.test(text) ? bytes : undefined;
}

/** Numbers between commas or spaces. Hex bytes can be all digits too, but have leading zeros or fill a word. */
function listedNumbers(text: string): string[] | undefined {
  const items = text.split(/[\s,]+/, MAX_KEY_INPUTS + 2);
  const hex = items.length > 1 ? /^0x[\da-f]{1,64}$/i : /^0x[\da-f]{1,63}$/i;
  const isNumber = (item: string): boolean => hex.test(item) || /^(0|-[1-9]\d{0,4}|[1-9]\d{0,77})$/.test(item);
  const fillsWords = items.every((item) => /^\d{64}$/.test(item));
  return items.every(isNumber) && !fillsWords ? items : undefined;
}

function decodeBytes(text: string): Uint8Array | undefined {
  const packed = text.replace(/\s+/g, "");
  const digits = packed.replace(/^0x/i, "");
  if (!/[^\da-f]/i.test(digits)) {
    if (digits.length % 2 === 0) return hexToBytes(digits);
    throw failure("unknown_format", "is hex with an odd number of digits");
  }
  // Base64 too can begin with "0x", but mistyped hex must not pass for it.
  if (digits !== packed && digits.replace(/[\da-f]/gi, "").length * 4 < digits.length) return undefined;
  try {
    const binary = atob(packed.replaceAll("-", "+").replaceAll("_", "/"));
    return new Uint8Array(binary.length).map((_, i) => binary.charCodeAt(i));
  } catch {
    return undefined;
  }
}
