import { failure } from "../../sdk/errors.ts";

/** Whether a URL has the origin of one that the operator lists, and lies at or below its path. */
export function isAllowed(allow: string[], url: string): boolean {
  const { origin, pathname, username, password } = new URL(url);
  // A server may decode these, and so climb out of the path.
  if (username || password || /%(2e|2f|5c|25)|;/i.test(pathname)) return false;
  return allow
    .map((it) => new URL(it))
    .some((it) => it.origin === origin && `${pathname}/`.startsWith(it.pathname.replace(/\/?$/, "/")));
}

export function checkDestination(allow: string[], url: string): void {
  if (!isAllowed(allow, url))
    throw failure("destination_not_allowed", "url: the operator has not allowed this destination");
}
