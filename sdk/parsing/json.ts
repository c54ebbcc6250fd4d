import { parse } from "lossless-json";
import { failure } from "../errors.ts";
import { decodeUtf8 } from "./text.ts";

export const MAX_JSON_DEPTH = 32;

/**
 * Reads plain JSON, whose bytes are UTF-8. `parseSavedJson` reads a user's file.
 * An integer too large for a `number` becomes a `bigint`, so no digit is lost.
 */
export function parseJson(source: Uint8Array | string): unknown {
  const text = (typeof source === "string" ? source : decodeUtf8(source)).replace(/^\uFEFF/, "");
  if (text.trim() === "") throw failure("invalid_json", "empty, where JSON was expected");
  checkStructure(text);
  try {
    return parse(text, null, parseNumber);
  } catch (error) {
    throw failure("invalid_json", `not valid JSON: ${describe(error as Error, text)}`);
  }
}

/** JSON with every `bigint` as a decimal string. */
export function stringifyJson(value: unknown, indent?: number): string {
  return JSON.stringify(value, bigintAsString, indent);
}

export function bigintAsString(_key: string, value: unknown): unknown {
  return typeof value === "bigint" ? value.toString() : value;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** The parser's complaint with a line number, and without the value at fault, which may be a secret. */
function describe({ message }: Error, text: string): string {
  return message
    .replace(/^Invalid number '[^']*'/, "Invalid number")
    .replace(/at position (\d+)$/, (_, at) => `on line ${text.slice(0, Number(at)).split("\n").length}`)
    .replace(/\s+/g, " ")
    .slice(0, 200);
}

function parseNumber(text: string): number | bigint {
  // Room for the coordinates of larger curves, so that those are refused by name.
  if (text.length > 256) throw new Error("a number has more than 256 digits");
  const value = Number(text);
  if (/^-?\d+$/.test(text)) return Number.isSafeInteger(value) ? value : BigInt(text);
  const digits = text.replace(/[eE].*/, "").replace(/\D/g, "");
  // 1.0000000000000000001 would otherwise pass for the integer 1, and 1e-400 for 0.
  const rounded = value === 0 ? /[1-9]/.test(digits) : digits.replace(/^0+|0+$/g, "").length > 15;
  if (Number.isSafeInteger(value) && rounded)
    throw new Error("a number with a fraction or an exponent cannot be read exactly");
  return value;
}

/** The parser recurses, and assigns keys to plain objects: depth and `__proto__` are refused before it runs. */
function checkStructure(text: string): void {
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const char = text[at];
    if (char === '"') {
      const start = at;
      for (at++; at < text.length && text[at] !== '"'; at++) if (text[at] === "\\") at++;
      if (at - start <= 60 && isProtoKey(text.slice(start + 1, at))) {
        throw failure("invalid_json", 'the string "__proto__" is not accepted in JSON');
      }
    } else if (char === "]" || char === "}") depth--;
    else if ((char === "[" || char === "{") && ++depth > MAX_JSON_DEPTH) {
      throw failure("invalid_json", `JSON nested deeper than ${MAX_JSON_DEPTH} levels`);
    }
  }
}

function isProtoKey(escaped: string): boolean {
  return (
    escaped.replace(/\\u([\da-f]{4})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16))) === "__proto__"
  );
}
