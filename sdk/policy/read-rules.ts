import { z } from "zod";
import { nameField } from "../credential/policy-summary.ts";
import { quote } from "../errors.ts";
import { isRecord } from "../parsing/json.ts";
import { anything, type Faults, isWhole, listOf, type Path } from "./faults.ts";
import { COMPARISONS, type Expression, LIMITS, OPERATIONS, type Rule } from "./format.ts";
import { bitsOf, MAX_BITS, type Range, rangeOfInput, rangeOfOperation } from "./ranges.ts";
import type { Inputs } from "./read-inputs.ts";

/** A boolean has no range. */
interface Typed {
  expression: Expression;
  range?: Range;
}

const TYPES = ["ref", "const", "cmp", "op", "and", "or", "not"] as const;
const RULE = {
  id: nameField,
  description: z.string().max(1000).optional(),
  severity: z.enum(["fail", "warn", "info"]),
  assert: z.unknown().refine((it) => it !== undefined, "is required"),
};
const operand = RULE.assert;
const NARROWER = "give the inputs narrower types in proving.inputTypes";

export function readRules(faults: Faults, items: unknown[], inputs: Inputs): Rule[] {
  const reader = new ExpressionReader(faults, inputs);
  return items.flatMap((item, i) => {
    const { id, description, severity, assert: given } = faults.fields(["rules", i], RULE, item);
    const assert = reader.boolean(["rules", i, "assert"], given, 1);
    return id && severity && assert ? [{ id, description, severity, assert }] : [];
  });
}

/** Gives nothing for an expression with a fault in it, which it has then reported once. */
class ExpressionReader {
  readonly #faults: Faults;
  readonly #inputs: Inputs;
  #count = 0;

  constructor(faults: Faults, inputs: Inputs) {
    this.#faults = faults;
    this.#inputs = inputs;
  }

  boolean(path: Path, json: unknown, depth: number): Expression | undefined {
    const typed = this.#read(path, json, depth);
    if (!typed?.range) return typed?.expression;
    return this.#faults.add(path, "is a number, where true or false is needed", 'compare it, with a "cmp"');
  }

  #number(path: Path, typed: Typed | undefined): Required<Typed> | undefined {
    if (!typed) return undefined;
    const { expression, range } = typed;
    if (!range) return this.#faults.add(path, "is true or false, where a number is needed");
    if (bitsOf(range) <= MAX_BITS) return { expression, range };
    return this.#faults.add(path, "is a Field, which can only be compared with == and !=", NARROWER);
  }

  #read(path: Path, json: unknown, depth: number): Typed | undefined {
    const faults = this.#faults;
    if (json === undefined || this.#count > LIMITS.expressions) return undefined;
    if (++this.#count > LIMITS.expressions)
      return faults.add(path, `a policy has at most ${LIMITS.expressions} expressions`);
    if (depth > LIMITS.depth)
      return faults.add(path, `expressions nest at most ${LIMITS.depth} deep`, "split the rule");
    if (!isRecord(json))
      return faults.add(
        path,
        "expected an expression",
        `for a constant, write { "type": "const", "value": ${quote(json)} }`,
      );
    const type = faults.read([...path, "type"], z.enum(TYPES), json.type);
    const fields = <Shape extends Record<string, z.ZodType>>(shape: Shape) =>
      faults.fields(path, { ...shape, type: anything }, json);
    switch (type) {
      case "ref":
        return this.#reference([...path, "inputId"], fields({ inputId: z.string() }).inputId);
      case "const":
        return this.#constant([...path, "value"], fields({ value: operand }).value);
      case "cmp":
        return this.#comparison(path, fields({ cmp: z.enum(COMPARISONS), left: operand, right: operand }), depth);
      case "op":
        return this.#operation(path, fields({ op: z.enum(OPERATIONS), args: listOf(2, LIMITS.expressions) }), depth);
      case "not": {
        const arg = this.boolean([...path, "arg"], fields({ arg: operand }).arg, depth + 1);
        return arg && { expression: { type, arg } };
      }
      case "and":
      case "or": {
        const given = fields({ args: listOf(1, LIMITS.expressions) }).args;
        const args = given?.map((it, i) => this.boolean([...path, "args", i], it, depth + 1));
        return args?.every((it) => it !== undefined) ? { expression: { type, args } } : undefined;
      }
    }
  }

  #reference(path: Path, inputId: string | undefined): Typed | undefined {
    if (inputId === undefined) return undefined;
    if (!this.#inputs.has(inputId)) return this.#faults.unknown(path, "input", inputId, [...this.#inputs.keys()]);
    const input = this.#inputs.get(inputId);
    return (
      input && { expression: { type: "ref", inputId }, range: input.type === "bool" ? undefined : rangeOfInput(input) }
    );
  }

  #constant(path: Path, given: unknown): Typed | undefined {
    if (given === undefined) return undefined;
    if (typeof given === "boolean") return { expression: { type: "const", value: given } };
    if (isWhole(given)) {
      const value = BigInt(given);
      if (bitsOf([value, value]) <= MAX_BITS) return { expression: { type: "const", value }, range: [value, value] };
      return this.#faults.add(path, `a number is less than 2^${MAX_BITS} from zero`);
    }
    const code = [...this.#inputs.values()].flatMap((it) => it?.codes ?? []).find(([label]) => label === given)?.[1];
    const mends = [
      code !== undefined && `write its code, ${code}`,
      typeof given === "number" && "multiply both sides until it is whole",
      typeof given === "string" && /^-?\d+$/.test(given) && "write it without quotes",
    ];
    return this.#faults.add(
      path,
      `expected a whole number, true or false, got ${quote(given)}`,
      mends.find(Boolean) || undefined,
    );
  }

  #comparison(
    path: Path,
    { cmp, ...sides }: { cmp?: (typeof COMPARISONS)[number]; left?: unknown; right?: unknown },
    depth: number,
  ): Typed | undefined {
    const [left, right] = (["left", "right"] as const).map((side) => {
      const typed = this.#read([...path, side], sides[side], depth + 1);
      return cmp === "==" || cmp === "!=" || !cmp ? typed : this.#number([...path, side], typed);
    });
    if (!cmp || !left || !right) return undefined;
    if (!left.range !== !right.range) return this.#faults.add(path, "compares a number with true or false");
    const ranges = [left.range, right.range].filter((it) => it !== undefined);
    // In the field, -1 is also the largest element.
    if (ranges.some((it) => bitsOf(it) > MAX_BITS) && ranges.some(([low]) => low < 0n))
      return this.#faults.add(path, "compares a Field with a number that can be negative", NARROWER);
    return { expression: { type: "cmp", cmp, left: left.expression, right: right.expression } };
  }

  #operation(
    path: Path,
    { op, args }: { op?: (typeof OPERATIONS)[number]; args?: unknown[] },
    depth: number,
  ): Typed | undefined {
    const all = args?.map((it, i) =>
      this.#number([...path, "args", i], this.#read([...path, "args", i], it, depth + 1)),
    );
    if (!op || !all?.every((it) => it !== undefined)) return undefined;
    let range = all[0]?.range as Range;
    for (const next of all.slice(1)) {
      // A division is checked by a multiplication.
      const needed = op === "/" ? bitsOf(range) + bitsOf(next.range) : 0;
      range = rangeOfOperation(op, range, next.range);
      const bits = Math.max(needed, bitsOf(range));
      if (bits > MAX_BITS)
        return this.#faults.add(path, `can need ${bits} bits, and the circuit has ${MAX_BITS}`, NARROWER);
    }
    return { expression: { type: "op", op, args: all.map(({ expression }) => expression) }, range };
  }
}
