// A policy in words, for one who is to rely on it or to prove it.

import type { Explanation } from "./api.ts";
import {
  type Derivation,
  type Expression,
  type Input,
  mustPass,
  type Policy,
  type Scoring,
  selfDeclared,
} from "./format.ts";
import { rangeOfType } from "./ranges.ts";
import { policyHashOf } from "./validate.ts";

const text = (value: unknown): string => JSON.stringify(value);

function describe(it: Expression, isInner = false): string {
  const joined = (args: Expression[], sign: string): string => {
    const line = args.map((arg) => describe(arg, true)).join(` ${sign} `);
    return isInner ? `(${line})` : line;
  };
  switch (it.type) {
    case "ref":
      return it.inputId;
    case "const":
      return `${it.value}`;
    case "cmp":
      return joined([it.left, it.right], it.cmp);
    case "op":
      return joined(it.args, it.op);
    case "not":
      return isInner ? `(not ${describe(it.arg, true)})` : `not ${describe(it.arg, true)}`;
    default:
      return joined(it.args, it.type);
  }
}

function describeInput({ id, type, unit, codes, claim }: Input): string {
  const labels = codes?.map(([label, code]) => `${text(label)} = ${code}`).join(", ");
  const numbers = type === "Field" ? "any field element" : rangeOfType(type).join(" to ");
  const values = labels ?? (type === "bool" ? "true or false" : numbers);
  const measure = claim?.isDate ? ", in milliseconds from 1970" : unit ? `, in ${text(unit)}` : "";
  return `${id}: ${values}${measure}; ${claim ? `the credential's ${claim.path}` : "the prover's own word"}`;
}

function describeScoring({ baseline, min, max, contributions }: Scoring): string[] {
  const parts = contributions.map(
    (it) => `  ${it.points < 0n ? "" : "+"}${it.points} if ${it.ruleId} ${it.whenPasses ? "holds" : "fails"}`,
  );
  return [`The score starts at ${baseline}, and is kept from ${min} to ${max}`, ...parts];
}

function describeDerivation(derive: Derivation): string {
  if (derive.kind === "PASS_FAIL") return "whether every fail rule holds";
  if (derive.kind === "CONST") return `always ${text(derive.value)}`;
  const source = derive.from ?? "the score";
  if (derive.kind === "SCORE") return source;
  const bands = derive.bands.map((it) => `${text(it.label)} from ${it.minInclusive} to ${it.maxExclusive - 1n}`);
  return `by ${source}: ${bands.join(", ")}`;
}

export function explainPolicy(policy: Policy): string[] {
  const { id, version, title, ttlSeconds, credential, inputs, rules, scoring, outputs } = policy;
  const issuers = credential?.issuers.map(({ network, issuer }) => `${text(issuer)} on ${network}`).join(" or ");
  return [
    `${id} ${version}${title ? `, ${text(title)}` : ""}`,
    `Hash ${policyHashOf(policy)}`,
    `A proof counts for ${ttlSeconds} seconds`,
    ...(credential ? [`The prover holds a ${credential.type} that is in date and not revoked, from ${issuers}`] : []),
    "Inputs",
    ...inputs.map((it) => `  ${describeInput(it)}`),
    mustPass(policy)
      ? "Rules; there is no proof unless every fail rule holds"
      : "Rules; the gate takes no proof unless every fail rule holds",
    ...rules.map((it) => `  ${it.id} (${it.severity}): ${describe(it.assert)}`),
    ...(scoring ? describeScoring(scoring) : []),
    "Outputs",
    ...outputs.map(
      (it) => `  ${it.name} (${it.disclosed ? "disclosed" : "private"}): ${describeDerivation(it.derive)}`,
    ),
  ];
}

export function explanationOf(policy: Policy): Explanation {
  return { policyHash: policyHashOf(policy), selfDeclared: selfDeclared(policy), lines: explainPolicy(policy) };
}
