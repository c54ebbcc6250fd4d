import { legacyHookDecode } from "@exodus/bytes/encoding-lite.js";
import { readFileUpTo } from "../../host/files.ts";
import { failure } from "../../sdk/errors.ts";

const MAX_SOURCE_BYTES = 64 * 2 ** 20;

export interface Include {
  request: string;
  /** Where the request starts in the text, after its opening quote. */
  at: number;
}

/** What is known of a .circom file without compiling it. */
export interface SourceText {
  text: string;
  includes: Include[];
  /** The templates and functions that it defines. */
  definitions: string[];
  /** Each template's list of parameters, as it is written. */
  templates: Map<string, string>;
  hasMain: boolean;
}

// Comments and strings are matched only so that nothing inside them is.
const TOKENS = new RegExp(
  [
    /\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|"[^"]*"/,
    /\binclude(?:\s|\/\*[^*]*\*\/)*"(?<request>[^"\n]*)"/,
    /\b(?<kind>template|function)\s+(?:(?:custom|extern_c|parallel)\s+)*(?<name>[\w$]+)(?:\s*\((?<list>[\w$,\s]*)\))?/,
    /\b(?<main>component\s+main)\s*[{=]/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "g",
);

export function readSourceText(path: string): SourceText {
  // Not `decodeText`: a comment in another encoding does no harm, and the compiler refuses such a character elsewhere.
  const text = legacyHookDecode(readFileUpTo(path, MAX_SOURCE_BYTES)).replace(/\r\n?/g, "\n");
  if (text.includes("\0")) {
    const cause = text.startsWith("zkey")
      ? "is a proving key, which proofrail import takes"
      : "is a binary file, not Circom source, or is UTF-16 with no byte-order mark";
    throw failure("invalid_circuit", `${path}: ${cause}`);
  }
  const source: SourceText = { text, includes: [], definitions: [], templates: new Map(), hasMain: false };
  for (const { 0: token, index, groups: { request, kind, name, list = "", main } = {} } of text.matchAll(TOKENS)) {
    if (request !== undefined) source.includes.push({ request, at: index + token.length - request.length - 1 });
    if (name !== undefined) source.definitions.push(name);
    if (name !== undefined && kind === "template") source.templates.set(name, list);
    if (main !== undefined) source.hasMain = true;
  }
  return source;
}
