// Reads fields from JSON of which some bytes are hidden. Hidden bytes could be anything: they could close a string or
// open an object. So a field counts only where no reading of them could move it:
//  - it ends before the first hidden byte, so that everything which places it is in view; or
//  - it is in a member of the root object that starts after the last, since JSON also parses from its end.
import { type Node, type ParseError, parseTree } from "jsonc-parser";
import { failure } from "../../sdk/errors.ts";

/** Stands for a hidden byte, in text that has one character for each byte. No byte has its code. */
export const HIDDEN = "\u2588";

const STRICT = { disallowComments: true, allowTrailingComma: false };

/** Gives the field at a JSON pointer. A number comes as it was written, so that nothing rounds it. */
export type FieldReader = (pointer: string) => string;

/** @param body One character for each byte. */
export function openJson(body: string): FieldReader {
  const firstHidden = body.indexOf(HIDDEN);
  const isWhole = firstHidden < 0;
  const head = decode(isWhole ? body : body.slice(0, firstHidden), !isWhole);
  const start = parse(head);
  if (!/^\s*[{[]/.test(head) || (isWhole && start.firstFault < Number.POSITIVE_INFINITY))
    throw failure(isWhole ? "invalid_evidence" : "redacted_evidence", "the provider's answer cannot be read as JSON");
  const tail = isWhole ? "" : decode(lastMembers(body.slice(body.lastIndexOf(HIDDEN) + 1)), false);
  const end = parse(tail);

  return (pointer) => {
    const found = [certainAt(head, start, pointer), end.firstFault < tail.length ? [] : certainAt(tail, end, pointer)];
    const [value, another] = found.flat();
    if (another !== undefined) throw twice(pointer);
    if (value !== undefined) return value;
    if (isWhole) throw failure("invalid_evidence", `the provider's answer has no ${pointer}`);
    throw failure("redacted_evidence", `${pointer} is redacted, or a redaction makes its place in the JSON doubtful`);
  };
}

interface Parsed {
  root: Node | undefined;
  firstFault: number;
}

function parse(text: string): Parsed {
  const faults: ParseError[] = [];
  try {
    const root = parseTree(text, faults, STRICT);
    return { root, firstFault: faults[0]?.offset ?? Number.POSITIVE_INFINITY };
  } catch {
    throw failure("invalid_evidence", "the provider's answer is nested too deeply");
  }
}

function certainAt(text: string, { root, firstFault }: Parsed, pointer: string): string[] {
  let node = root;
  for (const part of pointer.split("/").slice(1)) {
    const key = part.replaceAll("~1", "/").replaceAll("~0", "~");
    const children = node?.children ?? [];
    if (node?.type === "array") node = /^\d+$/.test(key) ? children[Number(key)] : undefined;
    else {
      const [member, another] = children.filter((it) => it.children?.[0]?.value === key);
      if (another) throw twice(pointer);
      node = member?.children?.[1];
    }
  }
  if (!node) return [];
  const end = node.offset + node.length;
  // Without its delimiter in view, 12 could be the start of 1200.
  if (firstFault < end || !/^\s*[,\]}]/.test(text.slice(end))) return [];
  if (node.children) throw failure("invalid_evidence", `${pointer} is not text, a number or a boolean`);
  if (node.type === "null") return [""];
  return [node.type === "string" ? node.value : text.slice(node.offset, end)];
}

/** The root object's members that lie wholly in this end of it, each after its comma, as an object of their own. */
function lastMembers(end: string): string {
  let [depth, isInString, earliest] = [0, false, -1];
  for (let at = end.length - 1; at >= 0; at--) {
    const char = end[at] as string;
    if (char === '"') {
      let slashes = 0;
      while (end[at - 1 - slashes] === "\\") slashes++;
      if (slashes % 2 === 0) isInString = !isInString;
    } else if (isInString) continue;
    else if ("}]".includes(char)) depth++;
    else if ("{[".includes(char) && --depth < 1) break;
    else if (char === "," && depth === 1) earliest = at;
  }
  return earliest < 0 ? "" : `{${end.slice(earliest + 1)}`;
}

/** @param isCut It may end in the middle of a character. */
function decode(bytes: string, isCut: boolean): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(Buffer.from(bytes, "latin1"), { stream: isCut });
  } catch {
    throw failure("invalid_evidence", "the provider's answer is not UTF-8");
  }
}

function twice(pointer: string): Error {
  return failure("invalid_evidence", `the provider's answer has ${pointer} twice`);
}
