// Gathers all that is wrong with a policy, so that its author hears of it at once.
import { z } from "zod";
import { quote } from "../errors.ts";
import { isRecord } from "../parsing/json.ts";

export interface Fault {
  /** Such as `rules[0].assert.left`. */
  path: string;
  message: string;
  /** What would most likely put it right. */
  mend?: string;
}

export type Path = readonly PropertyKey[];

/** Names that other rule languages have for this format's. */
const MEANT = new Map(
  Object.entries({
    ...{ path: "inputId", input: "inputId", id: "inputId", operator: "cmp op", children: "args", operands: "args" },
    ...{ expr: "arg assert", args: "arg", condition: "assert", lhs: "left", rhs: "right", rule: "ruleId" },
    ...{ min: "minInclusive", max: "maxExclusive", name: "id label", type: "kind valueType", kind: "type" },
  }).map(([wrong, right]) => [wrong, right.split(" ")]),
);

/** One that a JavaScript number cannot hold may be in quotes, which is how it travels over HTTP. */
export function isWhole(value: unknown): value is number | bigint | string {
  if (typeof value === "string") return /^-?[1-9]\d{15,79}$/.test(value) && !Number.isSafeInteger(Number(value));
  return typeof value === "bigint" || Number.isSafeInteger(value);
}

export const integer: z.ZodType<bigint> = z
  .custom<number | bigint | string>(isWhole, {
    error: ({ input }) => (input === undefined ? "is required" : `expected a whole number, got ${quote(input)}`),
  })
  .transform(BigInt);

function spell(path: Path): string {
  const steps = path.map((step) => (/^[A-Za-z_$]\w*$/.test(String(step)) ? `.${String(step)}` : `[${quote(step)}]`));
  return steps.join("").replace(/^\./, "") || "$";
}

/** The one of `names` that `given` most likely stands for. */
export function nearest(given: string, names: readonly string[]): string | undefined {
  const bare = (text: string): string => text.toLowerCase().replace(/[_-]/g, "");
  const shortened = (text: string): string[] => [
    text,
    ...[...text].map((_, i) => text.slice(0, i) + text.slice(i + 1)),
  ];
  const own = shortened(bare(given.slice(0, 100)));
  return names.find((name) => name.length > 2 && shortened(bare(name)).some((it) => own.includes(it)));
}

export class Faults {
  readonly all: Fault[] = [];

  add(path: Path, message: string, mend?: string): undefined {
    this.all.push({ path: spell(path), message, ...(mend && { mend }) });
  }

  /** For a name that is not among those declared. */
  unknown(path: Path, what: string, given: string, names: readonly string[]): undefined {
    const meant = nearest(given, names);
    return this.add(path, `there is no ${what} ${quote(given)}`, meant && `write ${quote(meant)}`);
  }

  read<T>(path: Path, schema: z.ZodType<T>, value: unknown): T | undefined {
    const result = schema.safeParse(value, { error: ({ input }) => (input === undefined ? "is required" : undefined) });
    for (const issue of result.error?.issues ?? []) {
      const meant =
        issue.code === "invalid_value" && typeof value === "string" && nearest(value, issue.values.map(String));
      this.add([...path, ...issue.path], issue.message, meant ? `write ${quote(meant)}` : undefined);
    }
    return result.data;
  }

  /** Reads each field apart, so that a fault in one hides none in another. A field at fault is left undefined. */
  fields<Shape extends Record<string, z.ZodType>>(
    path: Path,
    shape: Shape,
    value: unknown,
  ): { [Name in keyof Shape]?: z.output<Shape[Name]> } {
    if (!isRecord(value)) return this.add(path, value === undefined ? "is required" : "expected an object") ?? {};
    const absent = Object.keys(shape).filter((name) => value[name] === undefined);
    const misspelt = new Set<string | undefined>();
    for (const name of Object.keys(value).filter((it) => !Object.hasOwn(shape, it))) {
      const meant = MEANT.get(name)?.find((it) => absent.includes(it)) ?? nearest(name, absent);
      misspelt.add(meant);
      this.add(
        [...path, name],
        "is not a field here",
        meant ? `write ${quote(meant)}` : `use ${Object.keys(shape).join(", ")}`,
      );
    }
    const present = Object.entries(shape).filter(([name]) => !misspelt.has(name));
    return Object.fromEntries(
      present.map(([name, schema]) => [name, this.read([...path, name], schema, value[name])]),
    ) as never;
  }

  /** Reports each name that an earlier item of the list has. */
  distinct(path: Path, field: string, items: unknown[]): string[] {
    const names = items.map((item) => (isRecord(item) ? item[field] : undefined));
    for (const [i, name] of names.entries())
      if (typeof name === "string" && names.indexOf(name) < i)
        this.add([...path, i, field], `${quote(name)} is used twice`);
    return names.filter((name) => typeof name === "string");
  }
}

export const anything: z.ZodOptional<z.ZodUnknown> = z.unknown().optional();
export const listOf = (least: number, most: number): z.ZodArray<z.ZodUnknown> =>
  z.array(z.unknown()).min(least, `needs at least ${least}`).max(most, `may have at most ${most}`);
