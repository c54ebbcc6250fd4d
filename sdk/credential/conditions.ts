// What a request asks of one claim, and the same as circuits/lib/condition.circom takes it.
import type { z } from "zod";
import { quote } from "../errors.ts";
import { isRecord } from "../parsing/json.ts";
import { parsedBy } from "../parsing/schema.ts";
import { CLAIM_PATH, type Leaf, nameHash } from "./claims.ts";
import { explained } from "./errors.ts";
import { type Encoded, encodeValue, FORMS, kindNumber, type Scalar, scalarDefect } from "./values.ts";

export const MAX_VALUES = 30;
const MAX_NUMBER = 2n ** 64n - 1n;

interface Operator {
  takes?: "value" | "values";
  test?: "range" | "set";
  isNegated?: boolean;
  /** The range's ends, both inside it, for an operator that takes one value. */
  ends?(value: bigint): [bigint, bigint];
  words: string;
}

const OPERATORS = {
  eq: { takes: "value", test: "set", words: "is" },
  ne: { takes: "value", test: "set", isNegated: true, words: "is not" },
  lt: { takes: "value", test: "range", ends: (value) => [0n, value - 1n], words: "is below" },
  lte: { takes: "value", test: "range", ends: (value) => [0n, value], words: "is at most" },
  gt: { takes: "value", test: "range", ends: (value) => [value + 1n, MAX_NUMBER], words: "is above" },
  gte: { takes: "value", test: "range", ends: (value) => [value, MAX_NUMBER], words: "is at least" },
  between: { takes: "values", test: "range", words: "is between" },
  "not-between": { takes: "values", test: "range", isNegated: true, words: "is not between" },
  in: { takes: "values", test: "set", words: "is one of" },
  "not-in": { takes: "values", test: "set", isNegated: true, words: "is none of" },
  exists: { words: "exists" },
  disclose: { words: "is disclosed" },
} satisfies Record<string, Operator>;

export type OperatorName = keyof typeof OPERATORS;
export const OPERATOR_NAMES = Object.keys(OPERATORS) as OperatorName[];

export interface Condition {
  claim: string;
  op: OperatorName;
  value?: Scalar;
  values?: Scalar[];
}

/** Which of a condition's fields this operator takes, if either. */
export function operandsField(op: OperatorName): Operator["takes"] {
  return (OPERATORS[op] as Operator).takes;
}

const operandsOf = ({ value, values = [] }: Condition): Scalar[] => (value === undefined ? values : [value]);
const refuse = (cause: string): Error => explained("invalid_condition", cause);

function readOperator(given: unknown): OperatorName {
  const spelling =
    typeof given === "string" &&
    given
      .trim()
      .toLowerCase()
      .replace(/^not[ _]?(?!-)/, "not-");
  const op = OPERATOR_NAMES.find((name) => name === spelling);
  if (!op) throw refuse(`op: expected one of ${OPERATOR_NAMES.join(", ")}; got ${quote(given)}`);
  return op;
}

export function readCondition(json: unknown): Condition {
  if (!isRecord(json)) throw refuse('expected an object, such as { "claim": "age", "op": "gte", "value": 18 }');
  const { claim, op: given, ...rest } = json;
  const op = readOperator(given);
  const { takes, test }: Operator = OPERATORS[op];
  if (typeof claim !== "string" || !CLAIM_PATH.test(claim))
    throw refuse(`claim: expected a path such as "address.country", got ${quote(claim)}`);
  const extra = Object.keys(rest).find((name) => name !== takes && rest[name] !== undefined);
  if (extra !== undefined) throw refuse(`${op} takes ${takes ? quote(takes) : "no value"}, and not ${quote(extra)}`);
  if (!takes) return { claim, op };

  const operands: unknown = takes === "value" ? [rest.value] : rest.values;
  const [least, most] = takes === "value" ? [1, 1] : test === "range" ? [2, 2] : [1, MAX_VALUES];
  if (!Array.isArray(operands) || operands.length < least || operands.length > most)
    throw refuse(`values: ${op} takes a list of ${least === most ? "two ends" : `1 to ${most}`}`);
  const defect = operands.map(scalarDefect).find(Boolean);
  if (defect) throw refuse(`${takes}: ${defect}`);
  const [first, ...others] = operands.map(encodeValue) as [Encoded, ...Encoded[]];
  const stranger = others.find(({ kind }) => kind !== first.kind);
  if (stranger)
    throw refuse(
      `values: one is of the kind ${first.kind}, and another ${stranger.kind}; write each as ${FORMS[first.kind === "text" ? stranger.kind : first.kind]}`,
    );
  if (test === "range" && first.kind !== "integer" && first.kind !== "date")
    throw refuse(
      `${takes}: ${op} compares whole numbers or dates, and ${quote(operands[0])} is neither; write ${FORMS.integer}, or ${FORMS.date}`,
    );
  if (test === "range" && others.some(({ value }) => value < first.value))
    throw refuse("values: the lower end comes first");
  return takes === "value" ? { claim, op, value: operands[0] } : { claim, op, values: [...operands] };
}

const scalarJson = { type: ["string", "integer", "boolean"] };

export const conditionField: z.ZodType<Condition, Condition> = parsedBy(readCondition, {
  type: "object",
  required: ["claim", "op"],
  properties: {
    claim: { type: "string", description: "A path, such as address.country" },
    op: { type: "string", enum: OPERATOR_NAMES },
    value: scalarJson,
    values: { type: "array", items: scalarJson, minItems: 1, maxItems: MAX_VALUES },
  },
});

export function describeCondition(condition: Condition): string {
  const { words, test }: Operator = OPERATORS[condition.op];
  const operands = operandsOf(condition).map((it) => JSON.stringify(it));
  return `${condition.claim} ${words} ${operands.join(test === "range" ? " and " : ", ")}`.trimEnd();
}

export interface ConditionSignals {
  path: bigint;
  shape: bigint;
  values: bigint[];
}

export const NO_CONDITION: ConditionSignals = { path: 0n, shape: 0n, values: Array(MAX_VALUES).fill(0n) };

export function conditionSignals(condition: Condition): ConditionSignals {
  const { test, isNegated, ends }: Operator = OPERATORS[condition.op];
  const operands = operandsOf(condition).map(encodeValue);
  const [first] = operands;
  const given = ends && first ? ends(first.value) : operands.map(({ value }) => value);
  const flags = [true, test === "range", test === "set", isNegated, condition.op === "disclose"];
  return {
    path: nameHash("path", condition.claim),
    shape: flags.reduce((shape, flag) => 2n * shape + (flag ? 1n : 0n), first ? kindNumber(first.kind) : 0n),
    // A repeated value leaves a set as it is.
    values: Array.from({ length: MAX_VALUES }, (_, i) => given[i] ?? given[0] ?? 0n),
  };
}

/** Why the claim does not meet the condition, if it does not. It does not quote the claim. */
export function whyUnmet(condition: Condition, leaf: Leaf | undefined): string | undefined {
  if (!leaf) return "the credential has no such claim";
  if (condition.op === "disclose" && leaf.kind === "group") return "the claim is an object or a list, not one value";
  const { test, isNegated = false }: Operator = OPERATORS[condition.op];
  if (!test) return undefined;
  const { kind } = encodeValue(operandsOf(condition)[0] as Scalar);
  if (kind !== leaf.kind)
    return `the claim is of the kind ${leaf.kind}, and the condition is about ${kind}; write its value as ${FORMS[leaf.kind]}`;
  const { values } = conditionSignals(condition);
  const [low = 0n, high = 0n] = values;
  const isIn = test === "set" ? values.includes(leaf.value) : low <= leaf.value && leaf.value <= high;
  return isIn === isNegated ? "the claim has another value" : undefined;
}
