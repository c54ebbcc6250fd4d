// A policy as Circom source. Its public inputs are those of the `credential` circuit, in the same order.
import { CLAIM_DEPTH, nameHash } from "../credential/claims.ts";
import { GATE_BIT, policyNumber } from "../credential/policy-summary.ts";
import { REVOCATION_DEPTH } from "../credential/revocation.ts";
import { wordOf } from "../credential/values.ts";
import {
  type Derivation,
  disclosedOutputs,
  type Expression,
  type Input,
  LIMITS,
  mustPass,
  type Policy,
} from "./format.ts";
import { constant, Gates, type Wire } from "./gates.ts";
import { rangeOfInput, rangeOfType } from "./ranges.ts";
import { policyHashOf } from "./validate.ts";
import { claimKindOf } from "./values.ts";

/** The word of a value of each kind is this, plus the value. */
const ZERO_WORDS = { integer: wordOf(0), boolean: wordOf(false), date: wordOf("1970-01-01") };

export function policySource(policy: Policy): string {
  const gates = new Gates();
  const inputs = new Map(policy.inputs.map((it, i) => [it.id, inputWire(gates, policy, it, i)]));
  const rules = new Map(policy.rules.map(({ id, assert }) => [id, expressionWire(gates, assert, inputs)]));
  const ruleOf = (id: string): Wire => rules.get(id) as Wire;
  const passes = gates.all(policy.rules.filter(({ severity }) => severity === "fail").map(({ id }) => ruleOf(id)));
  const isGate = gates.confine("isGate", [0n, 1n]);
  gates.assertEqual(gates.operate("*", mustPass(policy) ? constant(1n) : isGate, gates.not(passes)), constant(0n));

  const { contributions = [], baseline, min = 0n, max = 0n } = policy.scoring ?? {};
  const terms = contributions.map((it): [Wire, bigint] => [
    it.whenPasses ? ruleOf(it.ruleId) : gates.not(ruleOf(it.ruleId)),
    it.points,
  ]);
  const score = policy.scoring && gates.clamp(gates.weigh(terms, baseline), [min, max]);
  const words = disclosedOutputs(policy).map(({ derive }) =>
    outputWord(gates, derive, passes, (id) => (id ? inputs.get(id) : score) as Wire),
  );
  for (let i = 0; i < LIMITS.disclosed; i++) gates.lines.push(`disclosed[${i}] === ${words[i]?.code ?? 0};`);

  const body = [
    ...["request", "revocationRoot", "signer", "binding", "nullifier", `disclosed[${LIMITS.disclosed}]`].map(
      (it) => `signal input ${it};`,
    ),
    `signal input inputs[${policy.inputs.length}];`,
    "signal input isGate;",
    "signal bindingSquared <== binding * binding;",
    `signal number <== ${policyNumber(policyHashOf(policy))} + isGate * ${GATE_BIT};`,
    ...(policy.credential ? credentialLines(policy, policy.credential.type) : STATIC_LINES),
    ...gates.lines,
  ];
  const libraries = policy.credential ? ["integers", "credential"] : ["integers"];
  return [
    "pragma circom 2.1.0;\n",
    `// Generated from the policy whose hash is ${policyHashOf(policy)}.\n`,
    ...libraries.map((it) => `include "proofrail/circuits/lib/${it}.circom";`),
    "\ntemplate Policy() {",
    ...body.map((line) => `    ${line}`),
    "}\n",
    "component main {public [request, revocationRoot, signer, binding, nullifier, disclosed]} = Policy();\n",
  ].join("\n");
}

/** With no credential there is no issuer, so `signer` is only a time. */
const STATIC_LINES = ["request === number;", "revocationRoot === 0;", "nullifier === 0;", "AssertFits(40)(signer);"];

function credentialLines(policy: Policy, type: string): string[] {
  const claims = policy.inputs.flatMap(({ claim }) => claim ?? []);
  const signed = ["claimsRoot", "validFrom", "validUntil", "serial", "secret"];
  const lists = ["issuerKey[2]", "signature[3]", "gap[2]", "gapIndex", `gapSiblings[${REVOCATION_DEPTH}]`];
  const perClaim = ["claimKinds", "claimValues", "claimIndexes", "claimSiblings"];
  const args = [...signed, ...lists].map((it) => it.replace(/\[.*/, "")).join(", ");
  const arrays = perClaim.map((it) => `${it}[${claims.length}]${it === "claimSiblings" ? `[${CLAIM_DEPTH}]` : ""}`);
  return [
    ...["scope", ...signed, ...lists, ...(claims.length > 0 ? arrays : [])].map((it) => `signal input ${it};`),
    `signal message <== HeldCredential(${REVOCATION_DEPTH})(signer, revocationRoot, ${nameHash("type", type)}, ${args});`,
    "signal use <== CredentialNullifier()(secret, message, scope);",
    "use === nullifier;",
    "signal asked <== Poseidon(3)([POLICY_REQUEST_DOMAIN(), number, scope]);",
    "asked === request;",
    ...claims.map(
      ({ path }, i) =>
        `AssertClaimIf(${CLAIM_DEPTH})(1, claimsRoot, ${nameHash("path", path)}, ${perClaim.map((it) => `${it}[${i}]`).join(", ")});`,
    ),
  ];
}

function inputWire(gates: Gates, policy: Policy, input: Input, index: number): Wire {
  const { type, codes, claim } = input;
  const code = `inputs[${index}]`;
  const wire =
    codes || type === "Field" ? { code, range: rangeOfInput(input) } : gates.confine(code, rangeOfType(type));
  const labels = codes?.map(([label, it]): [Wire, bigint] => [gates.compare("==", wire, constant(it)), wordOf(label)]);
  if (labels) gates.assertOneOf(labels.map(([isIt]) => isIt));
  if (!claim) return wire;

  const place = policy.inputs.filter((it) => it.claim).indexOf(input);
  const zero = ZERO_WORDS[claimKindOf(input) as keyof typeof ZERO_WORDS];
  const word = labels ? gates.weigh(labels) : gates.operate("+", wire, constant(zero));
  gates.lines.push(`claimKinds[${place}] * (1 << 248) + claimValues[${place}] === ${word.code};`);
  return wire;
}

function expressionWire(gates: Gates, it: Expression, inputs: ReadonlyMap<string, Wire>): Wire {
  const of = (inner: Expression): Wire => expressionWire(gates, inner, inputs);
  switch (it.type) {
    case "ref":
      return inputs.get(it.inputId) as Wire;
    case "const":
      return constant(BigInt(it.value));
    case "cmp":
      return gates.compare(it.cmp, of(it.left), of(it.right));
    case "op":
      return it.args.map(of).reduce((a, b) => gates.operate(it.op, a, b));
    case "and":
      return gates.all(it.args.map(of));
    case "or":
      return gates.any(it.args.map(of));
    case "not":
      return gates.not(of(it.arg));
  }
}

/** As a credential's disclosed claim is spelt. */
function outputWord(gates: Gates, derive: Derivation, passes: Wire, source: (id?: string) => Wire): Wire {
  if (derive.kind === "CONST") return constant(wordOf(derive.value));
  if (derive.kind === "PASS_FAIL") return gates.operate("+", passes, constant(ZERO_WORDS.boolean));
  const value = source(derive.from);
  if (derive.kind === "SCORE") return gates.operate("+", value, constant(ZERO_WORDS.integer));
  const bands = derive.bands.map(({ label, minInclusive, maxExclusive }): [Wire, bigint] => [
    gates.all([gates.compare(">=", value, constant(minInclusive)), gates.compare("<", value, constant(maxExclusive))]),
    wordOf(label),
  ]);
  gates.assertOneOf(bands.map(([isIn]) => isIn));
  return gates.weigh(bands);
}
