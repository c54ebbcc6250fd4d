import { expect } from "chai";
import * as fc from "fast-check";
import { packagePath } from "../../host/paths.ts";
import { flatten } from "../../sdk/credential/claims.ts";
import { conditionSignals, OPERATOR_NAMES, readCondition, whyUnmet } from "../../sdk/credential/conditions.ts";
import { disclosedWord, kindNumber, readDisclosed } from "../../sdk/credential/values.ts";
import { openForge } from "../circuits/forge.ts";

const SEED = Number(process.env.SEED ?? 1);
const RUNS = 120;
const [FIRST_DAY, LAST_MOMENT] = ["0000-01-01T00:00:00Z", "9999-12-31T23:59:59.999Z"].map(Date.parse);
const ENDS = { integer: [-Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER], date: [FIRST_DAY, LAST_MOMENT] };

const PLAIN = {
  eq: (x, [a]) => x === a,
  ne: (x, [a]) => x !== a,
  lt: (x, [a]) => x < a,
  lte: (x, [a]) => x <= a,
  gt: (x, [a]) => x > a,
  gte: (x, [a]) => x >= a,
  between: (x, [a, b]) => a <= x && x <= b,
  "not-between": (x, [a, b]) => x < a || x > b,
  in: (x, all) => all.includes(x),
  "not-in": (x, all) => !all.includes(x),
  exists: () => true,
  disclose: () => true,
};
const COUNTS = {
  between: [2, 2],
  "not-between": [2, 2],
  in: [1, 30],
  "not-in": [1, 30],
  exists: [0, 0],
  disclose: [0, 0],
};
const ORDERED = ["lt", "lte", "gt", "gte", "between", "not-between"];

/** A date is drawn as its milliseconds. */
function valuesOf(kind) {
  if (kind === "boolean") return fc.boolean();
  const edges = ["", "\0", "a", "a\0", "a".repeat(30), "a".repeat(31), "é".repeat(15), "1"];
  if (kind === "text") return fc.oneof(fc.constantFrom(...edges), fc.string({ unit: "grapheme", maxLength: 20 }));
  const [min, max] = ENDS[kind];
  return fc.oneof(fc.constantFrom(min, max, -1, 0, 1), fc.integer({ min, max }));
}

/** The claim is mostly at an operand, or one step from it. */
function casesOf(op) {
  const [minLength, maxLength] = COUNTS[op] ?? [1, 1];
  const kinds = ORDERED.includes(op) ? ["integer", "date"] : ["integer", "date", "text", "boolean"];
  return fc.constantFrom(...kinds).chain((kind) =>
    fc.array(valuesOf(kind), { minLength, maxLength, size: "max" }).chain((drawn) => {
      const operands = ORDERED.includes(op) ? drawn.toSorted((a, b) => a - b) : drawn;
      const [min, max] = ENDS[kind] ?? [];
      const near = ENDS[kind] ? operands.flatMap((it) => [Math.max(it - 1, min), it, Math.min(it + 1, max)]) : operands;
      const claims =
        near.length > 0 ? fc.oneof(valuesOf(kind), fc.constantFrom(...near), fc.constantFrom(...near)) : valuesOf(kind);
      return claims.map((claim) => ({ kind, operands, claim }));
    }),
  );
}

describe(`the operators, in the circuit, in the SDK and in plain JavaScript (SEED=${SEED})`, () => {
  let forge;
  before(async () => {
    forge = await openForge(packagePath("test/credential/meets.circom"));
  });
  async function judge(condition, claim) {
    const leaf = flatten({ claim }).get("claim");
    const { shape, values } = conditionSignals(condition);
    const witness = await forge.witness({ shape, values, kind: kindNumber(leaf.kind), value: leaf.value });
    expect(witness[2], "what is disclosed").to.equal(condition.op === "disclose" ? disclosedWord(leaf) : 0n);
    return { inCircuit: forge.satisfies(witness), inSdk: whyUnmet(condition, leaf) === undefined, word: witness[2] };
  }

  it("are all tested here", () => expect(Object.keys(PLAIN)).to.deep.equal(OPERATOR_NAMES));

  for (const [op, plain] of Object.entries(PLAIN))
    it(`agree on ${op}`, async () => {
      const seen = new Set();
      const agree = fc.asyncProperty(casesOf(op), async ({ kind, operands, claim }) => {
        const spell = (value) => (kind === "date" ? new Date(value).toISOString() : value);
        const given = !COUNTS[op]
          ? { value: spell(operands[0]) }
          : operands.length > 0 && { values: operands.map(spell) };
        const { word, ...verdicts } = await judge(readCondition({ claim: "claim", op, ...given }), spell(claim));
        const expected = plain(claim, operands);
        expect(verdicts).to.deep.equal({ inCircuit: expected, inSdk: expected });
        seen.add(expected);
        if (op === "disclose" && !(kind === "text" && Buffer.byteLength(claim) > 30))
          expect(kind === "date" ? Date.parse(readDisclosed(word)) : readDisclosed(word)).to.equal(claim);
      });
      await fc.assert(agree, { seed: SEED, numRuns: RUNS });
      expect(seen.size).to.equal(["exists", "disclose"].includes(op) ? 1 : 2);
    });

  it("take a claim of another kind as meeting nothing, not even a negation", async () => {
    const moment = "1970-01-01T00:00:00.005Z";
    for (const [condition, claim] of [
      [{ op: "eq", value: 5 }, moment],
      [{ op: "gte", value: moment }, 5],
      [{ op: "ne", value: "US" }, 5],
      [{ op: "not-in", values: [1, 2] }, "1"],
      [{ op: "not-between", values: [1, 2] }, true],
    ])
      expect(await judge({ claim: "claim", ...condition }, claim)).to.include({ inCircuit: false, inSdk: false });
  });
});
