// A value as a console or a source file shows it: JavaScript's, Python's or Foundry's notation for JSON.
import { failure } from "../errors.ts";

/** The largest key has a fifth of this. */
export const MAX_PASTED_LENGTH: number = 2 ** 20;

/** `const proof =`, `export default`, the label of `console.log("Proof:", proof)`, or a list's length. */
const LEAD = /^(export default|[\w$. ]{1,60}[=:]|\w{0,20}\(\d+\))(?=\s*[[{])/;

/** Strings and comments come first, so that nothing inside them is taken for a token. An unclosed one runs to the end. */
const TOKEN = new RegExp(
  [
    /"[^"\\]*(?:\\.[^"\\]*)*"?|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)/,
    /'(?<quoted>[^'\\\n]*)'/,
    /(?<cut>\[(?:Array|Object)\]|\.\.\. \d+ more|…)/,
    // A list's length, as in `Result(8) [`, and Foundry's rounded copy of a number.
    /(?<remark>(?:[A-Z]\w{0,20})?\(\d{1,9}\) (?=\[)|(?<=\d) \[\d(?:\.\d{1,9})?e\d{1,2}\])/,
    /(?<word>[\w$]+)(?<colon>\s*:)?/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "g",
);

export function withoutAssignment(text: string): string {
  return LEAD.test(text)
    ? text
        .replace(LEAD, "")
        .trim()
        .replace(/( as const)?;?$/, "")
    : text;
}

/** Nothing is evaluated, and every line stays where it was. What it does not know is left for the parser to refuse. */
export function pastedAsJson(text: string): string {
  return text.replace(TOKEN, (token, ...rest) => {
    const { quoted, cut, remark, word, colon } = rest.at(-1) as Record<string, string | undefined>;
    if (cut) throw failure("invalid_json", `the console left out a part, at "${cut}"; print it with JSON.stringify`);
    if (quoted !== undefined) return JSON.stringify(quoted);
    if (word === undefined) return remark ? "" : token;
    if (colon) return `"${word}"${colon}`;
    if (/^0x[\da-f]+n?$/i.test(word)) return `"${word.replace(/n$/, "")}"`;
    return /^\d+n$/.test(word) ? word.slice(0, -1) : token;
  });
}
