import { getBOMEncoding } from "@exodus/bytes/encoding-lite.js";
import { failure } from "../errors.ts";

/** A user's file: UTF-8, unless it begins with UTF-16's byte-order mark. */
export function decodeText(bytes: Uint8Array): string {
  try {
    const text = new TextDecoder(getBOMEncoding(bytes) ?? "utf-8", { fatal: true }).decode(bytes);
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
