import { createScanner } from "jsonc-parser";
import { MAX_JSON_DEPTH, parseJson } from "./json.ts";
import { decodeText, withoutFence } from "./text.ts";

/** How JSON that a person saved can begin. */
export const SAVED_JSON_START: RegExp = /^([[{"]|\/[/*]|```)/;

/** As `parseJson`, for a file that a person edited or pasted: it may have comments, trailing commas and a Markdown fence. */
export function parseSavedJson(source: Uint8Array | string): unknown {
  return parseJson(strictJson(typeof source === "string" ? source : decodeText(source)));
}

/** Keeps every line where it was, so that an error's line number is the file's. */
export function strictJson(saved: string): string {
  const text = withoutFence(saved);
  if (!/\/[/*]|,\s*[\]}]/.test(text)) return text;
  const scanner = createScanner(text);
  const kept: string[] = [];
  let [previous, trailing, depth] = ["", -1, 0];
  for (scanner.scan(); scanner.getTokenOffset() < text.length; scanner.scan()) {
    const token = text.slice(scanner.getTokenOffset(), scanner.getPosition());
    const isComment = /^\/[/*]/.test(token) && !scanner.getTokenError();
    kept.push(isComment ? token.replace(/[^\n]+/g, " ") : token);
    if (isComment || token.trim() === "") continue;
    depth += Number(token === "[" || token === "{") - Number(token === "]" || token === "}");
    // The parser refuses what is kept so far, for its depth.
    if (depth > MAX_JSON_DEPTH) break;
    if ((token === "]" || token === "}") && trailing >= 0) kept[trailing] = "";
    // A comma with no value before it stands for a missing one, and stays an error.
    trailing = token === "," && !["[", "{", ","].includes(previous) ? kept.length - 1 : -1;
    previous = token;
  }
  return kept.join("");
}
