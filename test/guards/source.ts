// As much of Rust's and Solidity's syntax as it takes to find a condition and its parts.

/** Each character outside any bracket, with its place. */
function* outermost(text: string, from: number): Generator<[number, string]> {
  for (let [at, depth] = [from, 0]; at < text.length; at++) {
    if (depth === 0) yield [at, text[at]];
    if ("([{".includes(text[at])) depth++;
    if (")]}".includes(text[at])) depth--;
  }
}

/** The place of the first of these characters that is in no bracket opened after `from`. */
export function nextOf(text: string, from: number, characters: string): number {
  for (const [at, character] of outermost(text, from)) if (characters.includes(character)) return at;
  throw new Error(`no ${characters} after: ${text.slice(from, from + 60)}`);
}

export function split(text: string, separator: string): string[] {
  const cuts = [...outermost(text, 0)].map(([at]) => at).filter((at) => text.startsWith(separator, at));
  const parts = [-separator.length, ...cuts].map((at, i) => text.slice(at + separator.length, cuts[i]).trim());
  return parts.filter(Boolean);
}

export const conjuncts = (text: string): string[] => (split(text, "||").length > 1 ? [text.trim()] : split(text, "&&"));

/** Gives a guard its number. */
export type Count = (condition: string) => number;

/** A source file whose guards are being put behind switches. */
export class Source {
  text: string;
  readonly #path: string;
  readonly #names: string[];

  /** @param names Every guard so far. One's number is its place there, from 1. */
  constructor(path: string, text: string, names: string[]) {
    [this.#path, this.#names] = [path, names];
    this.text = text.replace(/^\s*\/\/.*\n/gm, "");
  }

  /** Replaces what follows each `opening`, up to one of `ends`, unless `edit` gives nothing. */
  rewrite(
    opening: RegExp,
    ends: string,
    edit: (body: string, count: Count, around: { match: RegExpExecArray; after: string }) => string | undefined,
  ): void {
    for (const match of [...this.text.matchAll(opening)].reverse()) {
      const start = match.index + match[0].length;
      const end = nextOf(this.text, start, ends);
      const [before, after] = [this.text.slice(0, start), this.text.slice(end)];
      const within = [...before.matchAll(/(?:fn|function|struct) (\w+)|(constructor|receive)\(/g)].at(-1);
      const count = (condition: string) => this.#count(`${within?.[1] ?? within?.[2]}: ${condition}`);
      const body = this.text.slice(start, end);
      this.text = before + (edit(body, count, { match, after }) ?? body) + after;
    }
  }

  #count(description: string): number {
    let name = `${this.#path} ${description.replace(/\s+/g, " ")}`;
    while (this.#names.includes(name)) name += " (again)";
    return this.#names.push(name);
  }
}
