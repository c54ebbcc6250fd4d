// A policy's score, and what is derived from it.
import { z } from "zod";
import { nameField } from "../credential/policy-summary.ts";
import { type Scalar, scalarDefect } from "../credential/values.ts";
import { quote } from "../errors.ts";
import { isRecord } from "../parsing/json.ts";
import { anything, type Faults, integer, listOf, type Path } from "./faults.ts";
import { type Band, type Derivation, LIMITS, type Output, type Scoring } from "./format.ts";
import { bitsOf, type Range, rangeOfInput } from "./ranges.ts";
import type { Inputs } from "./read-inputs.ts";

/** A disclosed number is read back as a JavaScript one. */
const SAFE_BITS = 53;

const within = (bits: number): z.ZodType<bigint> =>
  integer.refine((it) => bitsOf([it, it]) <= bits, `expected a number that is less than 2^${bits} from zero`);
const points = within(SAFE_BITS);
const EVALUATION = {
  kind: z.enum(["PASS_FAIL", "SCORE"]),
  baseline: points.default(0n),
  scoreRange: anything,
  contributions: listOf(0, 2 * LIMITS.rules).default([]),
};
const CONTRIBUTION = { ruleId: z.string(), points, whenPasses: z.boolean().default(true) };
const OUTPUT = {
  name: nameField,
  type: z.enum(["boolean", "enum", "number"]),
  disclosed: z.boolean().optional(),
  derive: anything,
};
const DERIVE = {
  kind: z.enum(["PASS_FAIL", "SCORE", "BAND", "CONST"]),
  from: z.string().optional(),
  bands: anything,
  value: anything,
};
const label = z
  .string()
  .min(1)
  .max(200)
  .refine((it) => !scalarDefect(it), "is not valid Unicode");
const BAND = { label, minInclusive: within(65), maxExclusive: within(65) };

/** Null for a policy that has no score, and undefined for one whose score is at fault. */
export function readScoring(faults: Faults, json: unknown, ruleIds: string[]): Scoring | null | undefined {
  const { kind, baseline, scoreRange, contributions = [] } = faults.fields(["evaluation"], EVALUATION, json);
  if (kind === "PASS_FAIL" && contributions.length > 0)
    faults.add(["evaluation", "contributions"], "only a score has contributions", 'write the kind "SCORE"');
  if (kind !== "SCORE") return kind && null;
  const { min, max } = faults.fields(["evaluation", "scoreRange"], { min: points, max: points }, scoreRange);
  const parts = contributions.map((it, i) => {
    const path = ["evaluation", "contributions", i];
    const part = faults.fields(path, CONTRIBUTION, it);
    if (part.ruleId !== undefined && !ruleIds.includes(part.ruleId))
      faults.unknown([...path, "ruleId"], "rule", part.ruleId, ruleIds);
    return part as Required<typeof part>;
  });
  if (min === undefined || max === undefined || baseline === undefined) return undefined;
  return min > max
    ? faults.add(["evaluation", "scoreRange"], "min is above max")
    : { baseline, min, max, contributions: parts };
}

export interface Sources {
  inputs: Inputs;
  scoring: Scoring | null | undefined;
}

/** @param exposed The names in `disclosure.exposeClaims`, if it has any. */
export function readOutputs(
  faults: Faults,
  items: unknown[],
  sources: Sources,
  exposed: string[] | undefined,
): Output[] {
  const names = faults.distinct(["outputs"], "name", items);
  for (const [i, name] of (exposed ?? []).entries())
    if (!names.includes(name)) faults.unknown(["disclosure", "exposeClaims", i], "output", name, names);
  const outputs = items.flatMap((item, i) => {
    const path = ["outputs", i];
    const { name, type, disclosed, derive: given } = faults.fields(path, OUTPUT, item);
    const derive = isRecord(item) ? readDerivation(faults, [...path, "derive"], given, sources) : undefined;
    const isExposed = name === undefined ? undefined : exposed?.includes(name);
    if (disclosed !== undefined && isExposed === !disclosed)
      faults.add(
        [...path, "disclosed"],
        "disagrees with disclosure.exposeClaims",
        `${disclosed ? "add it to" : "take it out of"} that list`,
      );
    if (type && derive && type !== typeOf(derive))
      faults.add([...path, "type"], `this ${derive.kind} is not of the type ${type}`, `write ${quote(typeOf(derive))}`);
    return name && derive ? [{ name, disclosed: disclosed ?? isExposed ?? false, derive }] : [];
  });
  const count = outputs.filter(({ disclosed }) => disclosed).length;
  if (count > LIMITS.disclosed) faults.add(["outputs"], `at most ${LIMITS.disclosed} may be disclosed`);
  return outputs;
}

function typeOf(derive: Derivation): "boolean" | "enum" | "number" {
  if (derive.kind !== "CONST") return ({ PASS_FAIL: "boolean", SCORE: "number", BAND: "enum" } as const)[derive.kind];
  return typeof derive.value === "string" ? "enum" : typeof derive.value === "number" ? "number" : "boolean";
}

function readDerivation(faults: Faults, path: Path, json: unknown, sources: Sources): Derivation | undefined {
  const { kind, from: named = "SCORE", bands, value } = faults.fields(path, DERIVE, json);
  if (kind === undefined || kind === "PASS_FAIL") return kind && { kind };
  if (kind === "CONST") {
    const defect = scalarDefect(value);
    return defect ? faults.add([...path, "value"], defect) : { kind, value: value as Scalar };
  }
  const from = named === "SCORE" ? undefined : named;
  const range = rangeOfSource(faults, [...path, "from"], from, sources);
  if (kind === "BAND") {
    const all = readBands(faults, [...path, "bands"], bands, from === undefined ? range : undefined);
    return all && range && { kind, from, bands: all };
  }
  if (range && bitsOf(range) > SAFE_BITS)
    return faults.add([...path, "from"], "is too wide to be an output", "give it 32 bits or fewer");
  return range && { kind, from };
}

function rangeOfSource(
  faults: Faults,
  path: Path,
  from: string | undefined,
  { inputs, scoring }: Sources,
): Range | undefined {
  if (from === undefined) {
    if (scoring === null)
      faults.add(path, "the policy has no score", 'name an input, or give evaluation the kind "SCORE"');
    return scoring ? [scoring.min, scoring.max] : undefined;
  }
  if (!inputs.has(from)) return faults.unknown(path, "input", from, ["SCORE", ...inputs.keys()]);
  const input = inputs.get(from);
  if (input?.type === "bool" || input?.type === "Field") return faults.add(path, `a ${input.type} has no order`);
  return input && rangeOfInput(input);
}

/** @param whole What they must cover. */
function readBands(faults: Faults, path: Path, json: unknown, whole: Range | undefined): Band[] | undefined {
  const before = faults.all.length;
  const items = faults.read(path, listOf(1, LIMITS.bands), json) ?? [];
  const read = items.map((it, index) => ({ ...(faults.fields([...path, index], BAND, it) as Band), index }));
  if (faults.all.length > before) return undefined;
  const bands = read.sort((a, b) => Number(a.minInclusive - b.minInclusive));
  for (const [place, { index, minInclusive, maxExclusive }] of bands.entries()) {
    const [end, start] = [bands[place - 1]?.maxExclusive, [...path, index, "minInclusive"]];
    if (maxExclusive <= minInclusive)
      faults.add([...path, index], "is empty", "maxExclusive is the first number above the band");
    if (end !== undefined && end !== minInclusive)
      faults.add(
        start,
        end < minInclusive ? `leaves a gap from ${end} to ${minInclusive - 1n}` : "overlaps the band below",
        `write ${end}`,
      );
    if (whole && place === 0 && minInclusive > whole[0])
      faults.add(start, `leaves out the score ${whole[0]}`, `write ${whole[0]}`);
    if (whole && place === bands.length - 1 && maxExclusive <= whole[1])
      faults.add([...path, index, "maxExclusive"], `leaves out the score ${whole[1]}`, `write ${whole[1] + 1n}`);
  }
  return bands.map(({ index: _, ...band }) => band);
}
