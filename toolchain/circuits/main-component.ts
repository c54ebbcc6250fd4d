// The main component of a circuit whose source has only templates.
import { failure, quote } from "../../sdk/errors.ts";
import type { CircuitDescription } from "../../sdk/proving/manifest.ts";
import type { Source } from "./sources.ts";

export type MainComponent = NonNullable<CircuitDescription["main"]>;

export interface MainOptions {
  /** A template with its arguments, such as `Vote(10)`, in place of a `component main` in the source. */
  template?: string;
  /** That template's public input signals. A proof has them in the order that the template declares them. */
  public?: readonly string[];
}

const MAX_TEMPLATE_LENGTH = 4096;
const NAME = /^[$_]*[a-zA-Z][\w$]*$/;
/** Nothing here can end a statement, open a comment or name anything, so the text stays a list of numbers. */
const ARGUMENTS = /^(?:0x[\da-fA-F]+(?![\da-fA-F])|[\d[\],+*-])*$/;

/** Checks the options, and spells them in one way. Nothing, where the source is to have its own main component. */
export function readMain({ template, public: names = [] }: MainOptions): MainComponent | undefined {
  if (template === undefined) {
    if (names.length === 0) return undefined;
    throw failure("invalid_request", "public: needs a template; a main component lists its own public inputs");
  }
  // Only the spaces beside punctuation go: "1 0" must not become 10.
  const text = template.slice(0, MAX_TEMPLATE_LENGTH + 1).replace(/\s+/g, " ");
  const [, name = "", list = ""] = /^([^(]*)(?:\((.*)\))?$/.exec(text.trim().replace(/ ?([()[\],+*-]) ?/g, "$1")) ?? [];
  if (template.length > MAX_TEMPLATE_LENGTH || !NAME.test(name) || !ARGUMENTS.test(list) || !isBalanced(list)) {
    const form = "a template's name with numbers or lists of numbers, such as Vote(10) or Sum(2, [1, 2])";
    throw failure("invalid_request", `template: expected ${form}, not ${quote(template)}`);
  }
  const odd = names.find((it) => !NAME.test(it));
  if (odd !== undefined) throw failure("invalid_request", `public: ${quote(odd)} is not the name of an input signal`);
  return { template: `${name}(${list})`, public: [...new Set(names)].sort() };
}

function isBalanced(list: string): boolean {
  return list.split("[").length === list.split("]").length;
}

/** As `setup` takes it. */
export function mainOptions({ template, public: names }: MainComponent): string {
  return `--template '${template}'${names.length > 0 ? ` --public ${names.join(",")}` : ""}`;
}

/** The sources, with the component after the first one's last line. */
export function withMain([first, ...others]: readonly Source[], main: MainComponent): Source[] {
  const file = first as Source;
  const sources = [file, ...others];
  const owner = sources.find(({ hasMain }) => hasMain);
  if (owner) throw failure("invalid_circuit", `${owner.path}: has a main component already, so it takes no template`);
  const name = main.template.slice(0, main.template.indexOf("("));
  if (!sources.some(({ templates }) => templates.has(name))) {
    const known = file.templates.size > 0 ? `; it has ${[...file.templates.keys()].slice(0, 8).join(", ")}` : "";
    throw failure("invalid_circuit", `${file.path}: has no template ${name}${known}`);
  }
  const list = main.public.length > 0 ? `{ public [${main.public.join(", ")}] } ` : "";
  const text = `${file.text}\ncomponent main ${list}= ${main.template};`;
  return [{ ...file, text, added: { line: text.split("\n").length, what: mainOptions(main) } }, ...others];
}
