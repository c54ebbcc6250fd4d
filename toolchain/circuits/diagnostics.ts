import { stripVTControlCharacters } from "node:util";
import { failure, type ProofrailError } from "../../sdk/errors.ts";
import type { Source } from "./sources.ts";

/** The first error in circom's report, on one line, with the user's file names for the numbered copies. */
export function compileError(report: string, sources: readonly Source[]): ProofrailError {
  const pathOf = (index: string | number): string => sources[Number(index)]?.path ?? "the circuit";
  const text = stripVTControlCharacters(report);
  const block = text.split(/^(?=(?:error|warning)\[)/m).find((part) => part.startsWith("error["));
  if (block === undefined) return failure("invalid_circuit", `${pathOf(0)}: ${describeCrash(text)}`);

  const [, code, title = ""] = /^error\[(\w+)\]: ([\s\S]*?)\n(?:\s*┌|\s*=|\n|$)/.exec(block) ?? [];
  if (code === "P1001") return failure("invalid_circuit", `${pathOf(0)}: has no main component; ${mendMain(sources)}`);
  const [, index, line] = /┌─ "?[^"\n]*?(\d+)\.circom"?:(\d+):/.exec(block) ?? [];
  const [, label = ""] = /^ +│[ │╰─]*\^+ (.+)$/m.exec(block) ?? [];
  const parts = label === "" || label === "found here" || label === "here" ? [title] : [title, label];
  const cause = parts
    .join(": ")
    .replace(/\s+/g, " ")
    .slice(0, 400)
    .replace(/"[^"]*?(\d+)\.circom"/g, (_, copy: string) => pathOf(copy));
  const added = sources[Number(index)]?.added;
  let place = index === undefined ? pathOf(0) : `${pathOf(index)}:${line}`;
  if (added?.line === Number(line)) place = `${pathOf(0)} with ${added.what}`;
  const hint = /signal\s+private\s+input/.test(block) ? ' ("signal private" is Circom 1; this is Circom 2)' : "";
  return failure("invalid_circuit", `${place}: ${cause}${hint}${rivals(cause, sources)}`);
}

/** A file's last template is usually the one that the others are for. */
function mendMain([file]: readonly Source[]): string {
  const [name, parameters] = [...(file?.templates ?? [])].at(-1) ?? ["YourTemplate", ""];
  const call = `${name}(${parameters.replace(/\s+/g, " ").trim()})`;
  const numbers = parameters.trim() === "" ? "" : ", with a number for each parameter";
  return `add "component main = ${call};", or give setup --template '${call}' and --public NAMES${numbers}`;
}

/** circom shows only one of two definitions that clash. */
function rivals(cause: string, sources: readonly Source[]): string {
  const [, name = ""] = /([\w$]+) is already in use/.exec(cause) ?? [];
  const paths = sources.filter(({ definitions }) => definitions.includes(name)).map(({ path }) => path);
  return paths.length > 1 ? `; ${paths.join(" and ")} each define it, so include only one of them` : "";
}

function describeCrash(text: string): string {
  if (/call stack size|stack overflow/i.test(text)) return "the compiler ran out of stack; look for endless recursion";
  if (/memory allocation|capacity overflow|out of memory|out of bounds/i.test(text)) {
    return "the compiler ran out of memory; the circuit is too large, or recurses without end";
  }
  const [, panic] = /panicked at .*\n(.+)/.exec(text) ?? /^(\w*Error\b.*)$/m.exec(text) ?? [];
  return `the compiler stopped: ${(panic ?? text.trim().split("\n")[0])?.slice(0, 200) || "it gave no reason"}`;
}
