import { getBOMEncoding } from "@exodus/bytes/encoding-lite.js";
import { failure } from "../errors.ts";

/** A user's file: UTF-8, unless it begins with UTF-16's byte-order mark. */
export function decodeText(bytes: Uint8Array): string {
  try {
    const text = withoutPadding(new TextDecoder(getBOMEncoding(bytes) ?? "utf-8", { fatal: true }).decode(bytes));
    // UTF-16 without its mark passes for UTF-8 that is full of zeros.
    if (!text.includes("\0")) return text;
  } catch {
    // The same refusal serves.
  }
  throw failure("invalid_json", "not text in UTF-8, or in UTF-16 with a byte-order mark; save it as UTF-8");
}

/** What a program sent or stored, such as an HTTP body or a part of a JWT. */
export function decodeUtf8(bytes: Uint8Array): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    throw failure("invalid_json", "not text in UTF-8");
  }
}

/** A C program that saves its whole buffer, as older rapidsnark does, leaves NULs after its JSON. */
export function withoutPadding(text: string): string {
  let end = text.length;
  while (end > 0 && "\0\r\n ".includes(text[end - 1] as string)) end--;
  return text.includes("\0", end) && /[\]}]/.test(text[end - 1] ?? "") ? text.slice(0, end) : text;
}

/** What is inside a Markdown fence, with every line where it was. */
export function withoutFence(text: string): string {
  return /^\s*```/.test(text) ? text.replace(/```(\w+(?=\s|[[{]))?/, "").replace(/```\s*$/, "") : text;
}
