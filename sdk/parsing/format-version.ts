import { failure, quote } from "../errors.ts";
import { isRecord } from "./json.ts";

/** Call before parsing, so that a later format is named as such, and not as a fault in one of its fields. */
export function checkFormatVersion(json: unknown, what: string, ...versions: number[]): void {
  if (!isRecord(json) || json.formatVersion === undefined || versions.includes(json.formatVersion as number)) return;
  throw failure(
    "unsupported_version",
    `${what} has format ${quote(json.formatVersion)}, and this version reads ${versions.join(" and ")}`,
  );
}
