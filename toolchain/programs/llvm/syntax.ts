import type { ProofrailError } from "../../../sdk/errors.ts";
import { buildFailure } from "../tools.ts";

// Reads single lines of LLVM IR as `opt -S` prints them. What it does not understand, it refuses.

export interface Operand {
  type: string;
  value: string;
}

/** A call or a function's header, without attributes: the types alone decide how values are passed. */
export interface Signature {
  returns: string;
  /** With its sigil: `@name`, or `%pointer` in an indirect call. */
  callee: string;
  operands: Operand[];
}

export interface Call extends Signature {
  result?: string;
}

export function unsupported(what: string): ProofrailError {
  return buildFailure("unsupported_code", what);
}

/** Splits at each `separator` that is outside brackets and quotes. */
export function split(text: string, separator: string): string[] {
  const parts: string[] = [];
  let depth = 0;
  let start = 0;
  let quoted = false;
  for (let at = 0; at < text.length; at++) {
    const char = text.charAt(at);
    if (char === '"') quoted = !quoted;
    else if (quoted) continue;
    else if ("([{<".includes(char)) depth++;
    else if (")]}>".includes(char)) depth--;
    else if (char === separator && depth === 0) {
      parts.push(text.slice(start, at));
      start = at + 1;
    }
  }
  if (depth !== 0 || quoted) throw unsupported(`cannot read the IR: ${text.trim()}`);
  return [...parts, text.slice(start)].map((part) => part.trim()).filter(Boolean);
}

const VALUE_START =
  /^([%@!{[<]|-?\d|c"|(true|false|null|undef|poison|zeroinitializer|splat|getelementptr|inttoptr|ptrto(int|addr)|bitcast|trunc|add|sub|xor)$)/;

/** Attributes that change what is passed, so that dropping them would change the program. */
const BY_COPY = /^(byval|byref|inalloca|preallocated)\b/;

function parseOperand(text: string): Operand {
  const [type = "", ...words] = split(text, " ");
  if (type === "...") throw unsupported("variadic functions are not supported");
  if (words.some((word) => BY_COPY.test(word))) throw unsupported(`an argument is passed by copy: ${text}`);
  const start = words.findIndex((word, index) => VALUE_START.test(word) && words[index - 1] !== "align");
  return { type, value: start < 0 ? "" : words.slice(start).join(" ") };
}

/** Reads `... TYPE CALLEE(OPERANDS) ...`, and gives back the words that follow it too. */
export function parseSignature(text: string): Signature & { trailing: string[] } {
  const words = split(text, " ");
  for (const [index, word] of words.entries()) {
    const [, callee, list = ""] = /^([%@](?:"[^"]*"|[\w.$-]+))\((.*)\),?$/.exec(word) ?? [];
    const returns = words[index - 1];
    if (!callee || !returns) continue;
    if (returns.startsWith("(")) throw unsupported(`${callee} is variadic, which is not supported`);
    return { returns, callee, operands: split(list, ",").map(parseOperand), trailing: words.slice(index + 1) };
  }
  throw unsupported(`only functions can be called, not assembly or a fixed address: ${text.trim()}`);
}

export function parseCall(line: string): Call | undefined {
  const [, result, rest] = /^\s*(?:(%\S+) = )?(?:tail |notail |musttail )?call (.*)$/.exec(line) ?? [];
  // `black_box` is assembly with no instructions in it.
  if (!rest || rest.startsWith('void asm sideeffect "", ')) return undefined;
  const { returns, callee, operands } = parseSignature(rest);
  if (operands.some(({ value }) => value === "")) throw unsupported(`cannot read the IR: ${line.trim()}`);
  return { result, returns, callee, operands };
}

export function formatSignature({ returns, callee, operands }: Signature): string {
  return `${returns} ${callee}(${operands.map(({ type, value }) => `${type} ${value}`.trim()).join(", ")})`;
}

export function formatCall(call: Call): string {
  return `  ${call.result ? `${call.result} = ` : ""}call ${formatSignature(call)}`;
}

/** Such as `i64 (ptr, i8)`. */
export function functionType({ returns, operands }: Signature): string {
  return `${returns} (${operands.map(({ type }) => type).join(", ")})`;
}

export function isIntrinsic({ callee }: Signature): boolean {
  return callee.startsWith("@llvm.");
}

/** The width of an integer type, and 0 for any other type. */
export function integerBits(type: string): number {
  return Number(/^i(\d+)$/.exec(type)?.[1] ?? 0);
}
