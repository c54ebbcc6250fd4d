// A policy, as validation leaves it: Bind Protocol's format, with its defaults filled in and its numbers as bigints.

import type { Registry } from "../credential/credential.ts";
import { SUMMARY_LIMITS } from "../credential/policy-summary.ts";
import type { Scalar } from "../credential/values.ts";

export const LIMITS = {
  bytes: 65_536,
  inputs: SUMMARY_LIMITS.inputs,
  credentialInputs: 8,
  labels: 64,
  rules: 64,
  /** In all of a policy's rules. */
  expressions: 512,
  depth: 12,
  outputs: 16,
  disclosed: SUMMARY_LIMITS.disclosed,
  bands: 16,
} as const;

export const INPUT_TYPES = ["u8", "u16", "u32", "u64", "i8", "i16", "i32", "i64", "bool", "Field"] as const;
export type InputType = (typeof INPUT_TYPES)[number];
export const COMPARISONS = ["==", "!=", "<", "<=", ">", ">="] as const;
export const OPERATIONS = ["+", "-", "*", "/"] as const;

export type Expression =
  | { type: "ref"; inputId: string }
  | { type: "const"; value: bigint | boolean }
  | { type: "cmp"; cmp: (typeof COMPARISONS)[number]; left: Expression; right: Expression }
  | { type: "op"; op: (typeof OPERATIONS)[number]; args: Expression[] }
  | { type: "and" | "or"; args: Expression[] }
  | { type: "not"; arg: Expression };

export interface Input {
  id: string;
  valueType: "number" | "boolean" | "string";
  type: InputType;
  unit?: string;
  /** For a string: each label's number. */
  codes?: [label: string, code: bigint][];
  /** For one that a credential gives. Any other is the prover's own word. */
  claim?: { path: string; isDate: boolean };
}

export interface Rule {
  id: string;
  description?: string;
  severity: "fail" | "warn" | "info";
  assert: Expression;
}

export interface Scoring {
  baseline: bigint;
  min: bigint;
  max: bigint;
  contributions: { ruleId: string; points: bigint; whenPasses: boolean }[];
}

export interface Band {
  label: string;
  minInclusive: bigint;
  maxExclusive: bigint;
}

/** `from` is an input's id, or absent for the score. */
export type Derivation =
  | { kind: "PASS_FAIL" }
  | { kind: "SCORE"; from?: string }
  | { kind: "BAND"; from?: string; bands: Band[] }
  | { kind: "CONST"; value: Scalar };

export interface Output {
  name: string;
  disclosed: boolean;
  derive: Derivation;
}

export interface Policy {
  id: string;
  version: string;
  namespace: string;
  title?: string;
  ttlSeconds: number;
  /** What all of its credential inputs come from. */
  credential?: { type: string; issuers: Registry[]; maxRootAge: number };
  inputs: Input[];
  rules: Rule[];
  scoring?: Scoring;
  outputs: Output[];
}

export function disclosedOutputs({ outputs }: Policy): Output[] {
  return outputs.filter(({ disclosed }) => disclosed);
}

/** Unless a proof says whether the `fail` rules hold, there is a proof only if they do. The gate always needs them to. */
export function mustPass(policy: Policy): boolean {
  return !disclosedOutputs(policy).some(({ derive }) => derive.kind === "PASS_FAIL");
}

/** The inputs that nothing vouches for. */
export function selfDeclared({ inputs }: Policy): string[] {
  return inputs.filter(({ claim }) => !claim).map(({ id }) => id);
}
