// What a policy means. The circuit is tested against this, which knows nothing of fields or ranges.
import type { Scalar } from "../credential/values.ts";
import {
  type COMPARISONS,
  type Derivation,
  type Expression,
  mustPass,
  type OPERATIONS,
  type Policy,
} from "./format.ts";

/** By input: a number, a string's code, or 0 or 1. */
export type Values = ReadonlyMap<string, bigint>;

export interface Evaluation {
  rules: Record<string, boolean>;
  /** Whether every `fail` rule holds. */
  passes: boolean;
  score?: number;
  /** Null for a value that is in no band. */
  outputs: Record<string, Scalar | null>;
  /** Why there is no proof of these values, if there is none. */
  obstacle?: string;
}

const COMPARE: Record<(typeof COMPARISONS)[number], (a: bigint, b: bigint) => boolean> = {
  "==": (a, b) => a === b,
  "!=": (a, b) => a !== b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};

const OPERATE: Record<(typeof OPERATIONS)[number], (a: bigint, b: bigint) => bigint> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => (b === 0n ? 0n : a / b),
};

/** True is 1, and false 0. */
function compute(it: Expression, values: Values): bigint {
  const of = (inner: Expression): bigint => compute(inner, values);
  switch (it.type) {
    case "ref":
      return values.get(it.inputId) as bigint;
    case "const":
      return BigInt(it.value);
    case "cmp":
      return BigInt(COMPARE[it.cmp](of(it.left), of(it.right)));
    case "op":
      return it.args.map(of).reduce(OPERATE[it.op]);
    case "and":
      return BigInt(it.args.every(of));
    case "or":
      return BigInt(it.args.some(of));
    case "not":
      return BigInt(!of(it.arg));
  }
}

function scoreOf({ scoring }: Policy, rules: Evaluation["rules"]): bigint | undefined {
  if (!scoring) return undefined;
  const { baseline, min, max, contributions } = scoring;
  const earned = contributions.filter(({ ruleId, whenPasses }) => rules[ruleId] === whenPasses);
  const sum = earned.reduce((total, { points }) => total + points, baseline);
  if (sum < min) return min;
  if (sum > max) return max;
  return sum;
}

/** With `isGate`, for a request on chain: that takes no failing result, even of a policy that discloses it. */
export function evaluatePolicy(policy: Policy, values: Values, { isGate = false } = {}): Evaluation {
  const rules = Object.fromEntries(policy.rules.map(({ id, assert }) => [id, compute(assert, values) === 1n]));
  const broken = policy.rules.filter(({ id, severity }) => severity === "fail" && !rules[id]).map(({ id }) => id);
  const [passes, score] = [broken.length === 0, scoreOf(policy, rules)];
  function derived(derive: Derivation): Scalar | null {
    if (derive.kind === "PASS_FAIL") return passes;
    if (derive.kind === "CONST") return derive.value;
    const value = (derive.from === undefined ? score : values.get(derive.from)) as bigint;
    if (derive.kind === "SCORE") return Number(value);
    return derive.bands.find((it) => it.minInclusive <= value && value < it.maxExclusive)?.label ?? null;
  }
  const outputs = Object.fromEntries(policy.outputs.map(({ name, derive }) => [name, derived(derive)]));
  const unbanded = policy.outputs.find(({ name, disclosed }) => disclosed && outputs[name] === null);
  const obstacle =
    !passes && (isGate || mustPass(policy))
      ? `these rules must hold, and do not: ${broken.join(", ")}`
      : unbanded && `the value is in no band of ${unbanded.name}`;
  return { rules, passes, score: score === undefined ? score : Number(score), outputs, obstacle };
}
