// A text that starts with `$` stands for a value that only a deployment knows, such as `$verifier` or `$keyId.vote`.
import { failure, quote } from "../../sdk/errors.ts";
import { isRecord } from "../../sdk/parsing/json.ts";

/** By placeholder, with its `$`. */
export type Known = ReadonlyMap<string, string>;

function replace(value: unknown, field: string, by: (placeholder: string, field: string) => string): unknown {
  if (Array.isArray(value)) return value.map((item, i) => replace(item, `${field}.${i}`, by));
  if (isRecord(value))
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, replace(item, `${field}.${key}`, by)]));
  if (typeof value !== "string" || !value.startsWith("$")) return value;
  return value.startsWith("$$") ? value.slice(1) : by(value, field);
}

export function placeholdersIn(value: unknown): string[] {
  const found = new Set<string>();
  replace(value, "", (placeholder) => {
    found.add(placeholder);
    return placeholder;
  });
  return [...found];
}

/** @param field Where the value is in the app file. */
export function fill<T>(value: T, known: Known, field: string): T {
  return replace(value, field, (placeholder, at) => {
    const filled = known.get(placeholder);
    if (filled !== undefined) return filled;
    const others = `there are ${[...known.keys()].join(", ")}, and $$ starts a text with $`;
    throw failure("invalid_config", `${at}: unknown placeholder ${quote(placeholder)}; ${others}`);
  }) as T;
}
