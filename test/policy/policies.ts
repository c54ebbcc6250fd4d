import { readFileSync } from "node:fs";
import * as fc from "fast-check";
import { packagePath } from "../../host/paths.ts";
import { COMPARISONS, OPERATIONS } from "../../sdk/policy/format.ts";
import { rangeOfType } from "../../sdk/policy/ranges.ts";

export const LOAN = packagePath("examples/policy/loan.json");
export const loan = () => JSON.parse(readFileSync(LOAN, "utf8"));

export const ref = (inputId) => ({ type: "ref", inputId });
export const lit = (value) => ({ type: "const", value });
export const cmp = (left, sign, right) => ({ type: "cmp", cmp: sign, left, right });
export const op = (sign, ...args) => ({ type: "op", op: sign, args });
export const PASSES = { name: "passes", type: "boolean", disclosed: true, derive: { kind: "PASS_FAIL" } };

/** @param types Of its static inputs, by id. Labels in place of a type make a string. */
export function policyWith(types, asserts, changes = {}) {
  const isEnum = (type) => typeof type === "object";
  return {
    ...{ id: "test.policy", version: "1.0.0", metadata: { namespace: "test" }, validity: { ttl: "PT1H" } },
    inputs: Object.entries(types).map(([id, type]) => ({
      id,
      source: { kind: "static" },
      valueType: isEnum(type) ? "string" : type === "bool" ? "boolean" : "number",
      ...(isEnum(type) && { encoding: { type: "enum", values: type } }),
    })),
    proving: { inputTypes: Object.fromEntries(Object.entries(types).map(([id, it]) => [id, isEnum(it) ? "i16" : it])) },
    rules: asserts.map((assert, i) => ({ id: `r${i}`, severity: "fail", assert })),
    evaluation: { kind: "PASS_FAIL" },
    outputs: [PASSES],
    ...changes,
  };
}

/** @param form Unicode's: NFC or NFD. */
export function accented(form) {
  const metadata = { namespace: "accents", title: "Prêt" };
  const json = policyWith({ city: { Zürich: 1, Bern: 2 } }, [cmp(ref("city"), "==", lit(1))], {
    id: "accents.policy",
    metadata,
  });
  return JSON.parse(JSON.stringify(json).normalize(form));
}
/** What release 0.1.0 gives for `accented("NFD")`. */
export const DECOMPOSED_HASH = "0x803a0dba3c8b769c7750e6a7c0fbbd25557b67d942c35efd1177047a053c136b";

const width = fc.constantFrom("u8", "u16", "u32", "u64", "i8", "i16", "i32", "i64");
const LABELS = { low: -7, none: 0, high: 300 };
const some = (item, minLength, maxLength) => fc.array(item, { minLength, maxLength, size: "max" });

const number = fc.memo((depth) => {
  const constants = fc.oneof(fc.integer({ min: -4, max: 4 }), fc.constantFrom(127, 255, -128, 2n ** 63n));
  const leaf = fc.oneof(
    fc.constantFrom("a", "b", "c", "kind").map(ref),
    fc.constantFrom("a", "b").map(ref),
    constants.map(lit),
  );
  if (depth <= 1) return leaf;
  const operation = fc
    .tuple(fc.constantFrom(...OPERATIONS), some(number(depth - 1), 2, 3))
    .map(([sign, args]) => op(sign, ...args));
  return fc.oneof(leaf, operation, operation);
});

const condition = fc.memo((depth) => {
  const comparison = fc.tuple(number(3), fc.constantFrom(...COMPARISONS), number(2)).map((parts) => cmp(...parts));
  const plain = fc.constantFrom(ref("flag"), cmp(ref("flag"), "!=", lit(true)), cmp(ref("id"), "==", lit(1)));
  if (depth <= 1) return fc.oneof(comparison, comparison, comparison, plain);
  const inner = condition(depth - 1);
  const joined = fc.record({ type: fc.constantFrom("and", "or"), args: some(inner, 1, 3) }, { noNullPrototype: true });
  return fc.oneof(
    comparison,
    comparison,
    joined,
    inner.map((arg) => ({ type: "not", arg })),
  );
});

/** Each rule has a bit of the score, so that a wrong result for any of them shows in the outputs. Some are too wide. */
export const randomPolicies = fc
  .record({
    widths: some(width, 3, 3),
    rules: some(
      fc.record({ assert: condition(3), severity: fc.constantFrom("fail", "warn", "info"), whenPasses: fc.boolean() }),
      2,
      5,
    ),
    baseline: fc.integer({ min: -6, max: 6 }),
    scoreRange: fc.constantFrom({ min: -40, max: 40 }, { min: -40, max: 40 }, { min: 0, max: 9 }),
    from: fc.constantFrom("SCORE", "a"),
    saysIfItPasses: fc.boolean(),
  })
  .map(({ widths: [a, b, c], rules, baseline, scoreRange, from, saysIfItPasses }) => {
    const bands = [
      [-(2n ** 62n), 0],
      [0, 5],
      [5, 2n ** 62n],
    ].map(([minInclusive, maxExclusive], i) => ({ label: `band ${i}`, minInclusive, maxExclusive }));
    const contributions = rules.map(({ whenPasses }, i) => ({ ruleId: `r${i}`, points: (-2) ** i, whenPasses }));
    return policyWith({ a, b, c, kind: LABELS, flag: "bool", id: "Field" }, [], {
      rules: rules.map(({ assert, severity }, i) => ({ id: `r${i}`, severity, assert })),
      evaluation: { kind: "SCORE", baseline, scoreRange, contributions },
      outputs: [
        { ...PASSES, disclosed: saysIfItPasses },
        { name: "score", type: "number", disclosed: true, derive: { kind: "SCORE" } },
        { name: "band", type: "enum", disclosed: true, derive: { kind: "BAND", from, bands } },
        { name: "label", type: "enum", disclosed: true, derive: { kind: "CONST", value: "x" } },
      ],
    });
  });

/** Mostly the ends of each type, and small numbers, which make comparisons close and divisors zero. */
export function randomInputs({ inputs }) {
  function valuesOf({ type, codes }) {
    if (codes) return fc.constantFrom(...codes.map(([label]) => label));
    if (type === "bool") return fc.boolean();
    const [min, max] = rangeOfType(type);
    return fc.oneof(
      fc.constantFrom(min, max),
      fc.bigInt({ min: min < 0n ? -3n : 0n, max: 3n }),
      fc.bigInt({ min, max }),
    );
  }
  return fc.record(Object.fromEntries(inputs.map((it) => [it.id, valuesOf(it)])), { noNullPrototype: true });
}
