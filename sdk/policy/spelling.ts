// "é" is one character or two, and looks the same. A policy's text is composed (NFC), so that both have one hash.
import { isRecord, stringifyJson } from "../parsing/json.ts";

/** The JSON that is hashed and stored. A policy with `metadata.keepsSpelling` stays as it is written. */
export function composed<T>(json: T): T {
  return isRecord(json) && isRecord(json.metadata) && json.metadata.keepsSpelling === true
    ? json
    : (compose(json) as T);
}

/**
 * For JSON from a database or a compiled folder. New policies are composed before they are stored, so one that is not
 * was hashed as it is written. The mark travels with the JSON, and keeps that hash wherever it is read next.
 */
export function asStored<T>(json: T): T {
  if (!isRecord(json) || !isRecord(json.metadata) || stringifyJson(composed(json)) === stringifyJson(json)) return json;
  return { ...json, metadata: { ...json.metadata, keepsSpelling: true } };
}

function compose(value: unknown): unknown {
  if (typeof value === "string") return value.normalize("NFC");
  if (Array.isArray(value)) return value.map(compose);
  if (!isRecord(value)) return value;
  // The labels of such an input must be the very bytes that the issuer signs.
  const isSigned = isRecord(value.source) && value.source.kind === "credential";
  const names = Object.keys(value);
  // Two names that would become one stay apart, so that neither is lost.
  const areDistinct = new Set(names.map(compose)).size === names.length;
  return Object.fromEntries(
    names.map((name) => [
      areDistinct ? compose(name) : name,
      isSigned && name === "encoding" ? value[name] : compose(value[name]),
    ]),
  );
}
