import { within } from "../../../sdk/errors.ts";
import { formatCall, formatSignature, isIntrinsic, parseCall, parseSignature, type Signature } from "./syntax.ts";

export interface Definition extends Signature {
  attributes: string[];
  /** Lines, of which the first is the entry block's label. */
  body: string[];
}

export interface Module {
  /** Types, constants, attribute groups, metadata and intrinsics, as text. */
  other: string[];
  declarations: Signature[];
  definitions: Definition[];
}

/**
 * Reads IR in which every value and block has a name (`opt -passes=instnamer`), so that lines can be added freely.
 *
 * Calling conventions and the attributes of parameters are dropped from callers and callees alike. With `signext` and
 * `zeroext` gone, whoever receives a narrow integer extends it, and the two sides have nothing to disagree about.
 */
export function parseModule(text: string): Module {
  const module: Module = { other: [], declarations: [], definitions: [] };
  let open: Definition | undefined;
  for (const line of text.split("\n")) {
    if (open && line === "}") open = undefined;
    else if (open) open.body.push(within(open.callee, () => withoutAttributes(line)));
    else if (line.startsWith("define ")) {
      const { trailing, ...signature } = parseSignature(line.replace(/ \{$/, ""));
      const attributes = trailing.filter((word) => /^(#\d+|alwaysinline)$/.test(word));
      open = { ...signature, attributes, body: [] };
      module.definitions.push(open);
    } else if (line.startsWith("declare ") && !line.includes(" @llvm.")) {
      const { returns, callee, operands } = parseSignature(line);
      module.declarations.push({ returns, callee, operands });
    } else if (!/^@llvm\.(compiler\.)?used = /.test(line)) module.other.push(line);
  }
  return module;
}

function withoutAttributes(line: string): string {
  const call = parseCall(line);
  return call && !isIntrinsic(call) ? formatCall(call) : line;
}

export function formatModule({ other, declarations, definitions }: Module): string {
  return [
    ...other,
    ...declarations.map((declaration) => `declare ${formatSignature(declaration)} nounwind`),
    ...definitions.flatMap((definition) => [
      `define dso_local ${formatSignature(definition)} ${definition.attributes.join(" ")} nounwind {`,
      ...definition.body,
      "}",
    ]),
    "",
  ].join("\n");
}

/** A function that exists only to be inlined. `header` is `TYPE @NAME(OPERANDS)`. */
export function routine(header: string, body: string): Definition {
  const { returns, callee, operands } = parseSignature(header);
  const lines = body.split("\n").map((line) => line.trim());
  return { returns, callee, operands, attributes: ["alwaysinline"], body: ["entry:", ...lines.filter(Boolean)] };
}
