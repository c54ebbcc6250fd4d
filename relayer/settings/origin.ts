import { failure, quote } from "../../sdk/errors.ts";

/** An origin, one with `:*` for any port, or `*`. */
export function readOrigin(value: unknown): string {
  const plain = `${value}`.replace(/:\*$/, "");
  if (
    value === "*" ||
    (/^https?:/.test(plain) && URL.canParse(plain) && new URL(plain).origin === plain && !plain.includes("*"))
  )
    return `${value}`;
  throw failure(
    "invalid_config",
    `expected an origin such as "https://app.example", with no path, got ${quote(value)}`,
  );
}
