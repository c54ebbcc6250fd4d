// Which of a release's names its user docs show. A program that follows those docs can depend on no other.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

const FOR_CONTRIBUTORS = ["development.md"];

/** The docs promise these by rule: error codes are permanent, and each action and read has a command and its flags. */
const BY_RULE = /^(error |proofrail (tx|read) )/;

/** A page's blocks of code and its spans. A word of its prose shows nothing. */
const codeOf = (markdown: string): string[] => markdown.match(/```[\s\S]*?```|`[^`]+`/g) ?? [];

/** The code of each user page of the package in `root`, and of each file of the examples that those point to. */
export function readManual(root: string): string[] {
  const read = (...path) => readFileSync(join(root, ...path), "utf8");
  const docs = readdirSync(join(root, "docs")).filter((it) => it.endsWith(".md") && !FOR_CONTRIBUTORS.includes(it));
  const pages = [read("README.md"), ...docs.map((it) => read("docs", it))];
  const sources = [];
  for (const folder of new Set(pages.join("\n").match(/examples\/[\w-]+/g))) {
    if (!existsSync(join(root, folder))) throw new Error(`the docs point to ${folder}, which is not there`);
    for (const file of readdirSync(join(root, folder), { recursive: true })) {
      if (file.endsWith(".md")) pages.push(read(folder, file));
      if (/\.[jt]s$/.test(file)) sources.push(read(folder, file));
    }
  }
  return [...pages.map((it) => codeOf(it).join("\n")), ...sources];
}

const word = (text: string) => new RegExp(`(?<![\\w-])${RegExp.escape(text)}(?![\\w-])`);

/**
 * Those of `nameLines` that the manual shows. Where a word could be either of two names, it shows both: a promise too
 * many breaks nobody's program.
 */
export function shownIn(manual: string[], lines: string[]): string[] {
  const code = manual.join("\n");
  const imports = (code.match(/import (type )?\{[^}]*\} from "proofrail"/g) ?? []).join("\n");

  /** With all of its flags, since the docs leave many to `--help`. A page may name a group once, then its commands. */
  function showsCommand(line) {
    const [, ...words] = line.split(/ takes | --/)[0].split(" ");
    return manual.some((page) => words.every((it) => word(it).test(page)));
  }

  function showsExport(line) {
    const [name, member] = line.replace(/^static /, "").split(".");
    return word(name).test(code) && (!member || new RegExp(`[.\`]${member}\\b|\\b${member}\\(`).test(code));
  }

  return lines.filter((line) => {
    const [kind, name] = line.split(" ");
    if (BY_RULE.test(line)) return true;
    if (kind === "proofrail") return showsCommand(line);
    if (kind === "import") return code.includes(name.split("*")[0]);
    if (kind === "type") return word(name).test(imports);
    return showsExport(line);
  });
}
