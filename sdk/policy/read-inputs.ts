import { z } from "zod";
import { CLAIM_PATH } from "../credential/claims.ts";
import { nameField } from "../credential/policy-summary.ts";
import { scalarDefect, wordOf } from "../credential/values.ts";
import { quote } from "../errors.ts";
import { isRecord } from "../parsing/json.ts";
import { anything, type Faults, integer, type Path } from "./faults.ts";
import { INPUT_TYPES, type Input, type InputType, LIMITS } from "./format.ts";
import { rangeOfType } from "./ranges.ts";

/** By id. One that is declared but at fault is undefined, so that what refers to it is not blamed too. */
export type Inputs = ReadonlyMap<string, Input | undefined>;

const INPUT = {
  id: nameField,
  signal: z.string().max(200).optional(),
  source: anything,
  valueType: z.enum(["number", "boolean", "string"]),
  unit: z.string().max(64).optional(),
  encoding: anything,
  time: anything,
  aggregation: anything,
};
const SOURCE = {
  kind: z.enum(["static", "credential", "api"]),
  claim: z.string().optional(),
  format: z.literal("date").optional(),
  api: anything,
};
/** The only settings of these two that ask for nothing: one value, as it is now. */
const PLAIN = { time: ["mode", "point"], aggregation: ["op", "latest"] } as const;

export function readInputs(faults: Faults, items: unknown[], types: Record<string, unknown>): Inputs {
  const inputs = new Map<string, Input | undefined>(
    faults.distinct(["inputs"], "id", items).map((id) => [id, undefined]),
  );
  for (const [i, item] of items.entries()) {
    const input = readInput(faults, ["inputs", i], item, types);
    if (input) inputs.set(input.id, input);
  }
  for (const id of Object.keys(types))
    if (!inputs.has(id)) faults.unknown(["proving", "inputTypes", id], "input", id, [...inputs.keys()]);
  return inputs;
}

function readInput(faults: Faults, path: Path, item: unknown, types: Record<string, unknown>): Input | undefined {
  const { id, signal, valueType, unit, source, encoding, ...rest } = faults.fields(path, INPUT, item);
  if (!isRecord(item)) return undefined;
  for (const [name, [field, plain]] of Object.entries(PLAIN)) {
    const given = rest[name as keyof typeof PLAIN];
    if (given !== undefined && !(isRecord(given) && given[field] === plain && Object.keys(given).length === 1))
      faults.add([...path, name], `${name} is not supported`, "remove it, and give the value that it would compute");
  }
  const claim = readSource(faults, path, source, signal ?? id);
  if (claim?.isDate && valueType !== "number")
    faults.add([...path, "valueType"], "a date is a number", 'write "number"');
  if (valueType !== "string" && valueType && encoding !== undefined)
    faults.add([...path, "encoding"], "only a string has an encoding");
  if (!id || !valueType) return undefined;

  const usual = valueType === "boolean" ? "bool" : claim?.isDate ? "i64" : "u32";
  const typePath = ["proving", "inputTypes", id];
  const type = Object.hasOwn(types, id) ? faults.read(typePath, z.enum(INPUT_TYPES), types[id]) : usual;
  if (!type) return undefined;
  if ((type === "bool") !== (valueType === "boolean") || (type === "Field" && claim))
    return faults.add(typePath, `${type} does not suit this input`, `write ${quote(usual)}`);
  const codes = valueType === "string" ? readCodes(faults, [...path, "encoding"], encoding, type) : undefined;
  return valueType === "string" && !codes ? undefined : { id, valueType, type, unit, codes, claim };
}

function readSource(faults: Faults, path: Path, source: unknown, signal: string | undefined): Input["claim"] {
  const { kind, claim, format } = faults.fields([...path, "source"], SOURCE, source);
  if (kind === "api")
    faults.add([...path, "source", "kind"], "api sources are not supported", 'use "credential" or "static"');
  if (kind === "static" && (claim ?? format) !== undefined)
    faults.add([...path, "source"], "a static input has no claim or format", 'write the kind "credential"');
  const named = claim ?? signal;
  if (kind !== "credential" || named === undefined) return undefined;
  if (!CLAIM_PATH.test(named))
    faults.add(
      [...path, ...(claim ? ["source", "claim"] : ["signal"])],
      'expected a claim\'s path, such as "address.city"',
    );
  return { path: named, isDate: format === "date" };
}

function readCodes(faults: Faults, path: Path, encoding: unknown, type: InputType): Input["codes"] {
  if (encoding === undefined)
    return faults.add(path, "a string needs an encoding", 'add { "type": "enum", "values": { "label": 1 } }');
  const { values } = faults.fields(path, { type: z.literal("enum"), values: z.record(z.string(), integer) }, encoding);
  if (!values) return undefined;
  const [codes, [low, high], before] = [Object.entries(values), rangeOfType(type), faults.all.length];
  if (codes.length === 0 || codes.length > LIMITS.labels)
    return faults.add([...path, "values"], `expected 1 to ${LIMITS.labels} labels`);
  const labels = new Map<bigint, string>();
  for (const [i, [label, code]] of codes.entries()) {
    const defect = scalarDefect(label);
    const twin = defect ? undefined : labels.get(wordOf(label));
    if (defect) faults.add([...path, "values", label], defect);
    else labels.set(wordOf(label), label);
    if (twin !== undefined) faults.add([...path, "values", label], `a circuit cannot tell it from ${quote(twin)}`);
    if (code < low || code > high) faults.add([...path, "values", label], `${code} does not fit ${type}`);
    if (codes.findIndex(([, other]) => other === code) < i)
      faults.add([...path, "values", label], `${code} is used twice`);
  }
  return faults.all.length === before ? codes.sort(([a], [b]) => (a < b ? -1 : 1)) : undefined;
}
