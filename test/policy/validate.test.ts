import { expect } from "chai";
import { evaluatePolicy } from "../../sdk/policy/evaluate.ts";
import { explainPolicy } from "../../sdk/policy/explain.ts";
import { describeFault, policyHashOf, readPolicy, validatePolicy } from "../../sdk/policy/validate.ts";
import { readValues } from "../../sdk/policy/values.ts";
import { refused } from "../support/refusal.ts";
import { cmp, lit, loan, op, PASSES, policyWith, ref } from "./policies.ts";

const faultsOf = (json) => validatePolicy(json).faults.map(describeFault);
function edited(edit) {
  const json = loan();
  edit(json);
  return json;
}

describe("validating a policy", () => {
  it("reports every fault at once, each by its path and with its likely mend", async () => {
    const json = edited((it) => {
      it.id = "smallLoan";
      it.validity.ttl = "7 days";
      it.rules[0].assert.left = { type: "ref", path: "instalments" };
      it.rules[0].assert.right.args = [ref("salery"), lit(0.5)];
      it.rules[1].assert.right.value = "permanent";
      it.evaluation.contributions[1].ruleId = "setled";
      it.outputs[1].derive.bands[1].minInclusive = 60;
      it.outputs[1].derive.bands[2].maxExclusive = 100;
    });
    expect(faultsOf(json)).to.deep.equal([
      'id: does not start with metadata.namespace; write "acme.lending.smallLoan"',
      "validity.ttl: expected an ISO 8601 duration, such as P30D or PT15M",
      'rules[0].assert.left.path: is not a field here; write "inputId"',
      'rules[0].assert.right.args[0].inputId: there is no input "salery"; write "salary"',
      "rules[0].assert.right.args[1].value: expected a whole number, true or false, got 0.5; multiply both sides until it is whole",
      'rules[1].assert.right.value: expected a whole number, true or false, got "permanent"; write its code, 2',
      'evaluation.contributions[1].ruleId: there is no rule "setled"; write "settled"',
      "outputs[1].derive.bands[1].minInclusive: leaves a gap from 55 to 59; write 55",
      "outputs[1].derive.bands[2].maxExclusive: leaves out the score 100; write 101",
    ]);
    expect(
      (await refused(() => readPolicy(json), "invalid_policy", /^id: .*and 8 more/)).details.faults,
    ).to.have.length(9);
  });

  it("refuses by name what it does not support, and takes the settings that ask for nothing", () => {
    const withInput = (changes) => edited((it) => Object.assign(it.inputs[0], changes));
    const unsupported = {
      source: { kind: "api", api: "bank" },
      time: { mode: "relative", lookback: "30d" },
      aggregation: { op: "sum" },
    };
    expect(faultsOf(withInput(unsupported)).map((it) => it.split(";")[0])).to.have.members([
      "inputs[0].source.kind: api sources are not supported",
      "inputs[0].time: time is not supported",
      "inputs[0].aggregation: aggregation is not supported",
    ]);
    const plain = withInput({ signal: "pay", time: { mode: "point" }, aggregation: { op: "latest" } });
    expect(faultsOf({ ...plain, integrity: { policyHash: "sha256:0" } })).to.deep.equal([]);
  });

  const wide = { a: "u64", f: "Field", i: "i8", flag: "bool" };
  const rule = (assert) => policyWith(wide, [assert]);
  const nested = (depth) => (depth === 1 ? ref("flag") : { type: "not", arg: nested(depth - 1) });
  for (const [json, fault] of [
    [[], /^\$: expected an object/],
    [rule(cmp(op("*", ...Array(4).fill(ref("a"))), ">", lit(0))), /left: can need 256 bits/],
    [rule(cmp(op("/", op("*", ref("a"), ref("a"), ref("a")), ref("a")), ">", lit(0))), /left: can need 256 bits/],
    [rule(cmp(ref("f"), "<", lit(1))), /left: is a Field/],
    [rule(cmp(ref("f"), "==", ref("i"))), /a number that can be negative/],
    [rule(cmp(ref("flag"), "==", lit(1))), /a number with true or false/],
    [rule(ref("a")), /assert: is a number, where true or false/],
    [rule({ type: "and", children: [] }), /children: is not a field here; write "args"/],
    [rule(nested(13)), /nest at most 12 deep/],
    [rule({ type: "and", args: Array(512).fill(ref("flag")) }), /at most 512 expressions/],
    [edited((it) => Object.assign(it.metadata, { description: "x".repeat(65_536) })), /at most 65536 bytes/],
    [edited((it) => it.inputs.push(it.inputs[0])), /inputs\[3\].id: "salary" is used twice/],
    [edited((it) => delete it.inputs[2].encoding), /a string needs an encoding/],
    [edited((it) => Object.assign(it.inputs[2].encoding.values, { other: 2 })), /2 is used twice/],
    [edited((it) => Object.assign(it.inputs[2].encoding.values, { other: 256 })), /256 does not fit u8/],
    [
      edited((it) => Object.assign(it.inputs[2].encoding.values, { "2020-01-01": 7, "2020-01-01T00:00:00Z": 8 })),
      /a circuit cannot tell it from/,
    ],
    [edited((it) => Object.assign(it.inputs[0].source, { kind: "credential" })), /^credential: is required/],
    [edited((it) => Object.assign(it.rules[0], { severity: "FAIL" })), /write "fail"/],
    [edited((it) => Object.assign(it.outputs[2], { disclosed: true })), /disagrees with disclosure.exposeClaims/],
    [
      edited((it) => Object.assign(it.outputs[1].derive.bands[1], { minInclusive: 50 })),
      /overlaps the band below; write 55/,
    ],
    [
      policyWith(wide, [], { outputs: [..."abcde"].map((name) => ({ ...PASSES, name })) }),
      /at most 4 may be disclosed/,
    ],
    [policyWith(wide, [], { outputs: [{ name: "s", type: "number", derive: { kind: "SCORE" } }] }), /has no score/],
  ])
    it(`reports once: ${fault.source}`, () => {
      expect(faultsOf(json)).to.have.length(1);
      expect(faultsOf(json)[0]).to.match(fault);
    });

  it("gives a fault or a policy, and never throws, whatever stands in any one place", () => {
    const places = (node, path = []) => [
      path,
      ...(typeof node === "object" ? Object.keys(node).flatMap((it) => places(node[it], [...path, it])) : []),
    ];
    for (const path of places(loan()).slice(1))
      for (const value of [undefined, null, "constructor", -1, 2n ** 300n, [], {}, [null]]) {
        const json = edited((it) => (path.slice(0, -1).reduce((node, step) => node[step], it)[path.at(-1)] = value));
        const { policy, faults } = validatePolicy(json);
        expect(policy === undefined, path.join(".")).to.equal(faults.length > 0);
        if (policy) expect(explainPolicy(policy).join()).not.to.include("undefined");
      }
  });

  it("hashes what a policy says, and not how its file is laid out", () => {
    const hashOf = (json) => policyHashOf(readPolicy(json));
    expect(hashOf(Object.fromEntries(Object.entries(loan()).reverse()))).to.equal(hashOf(loan()));
    expect(hashOf(edited((it) => Object.assign(it.validity, { ttl: "P1W" })))).to.equal(hashOf(loan()));
    expect(hashOf(edited((it) => Object.assign(it.evaluation, { baseline: 21 })))).not.to.equal(hashOf(loan()));
  });
});

describe("evaluating a policy", () => {
  const policy = readPolicy(loan());
  const GIVEN = { salary: 3002, instalments: 1000, contract: "permanent" };
  const evaluate = (changes, it = policy) => evaluatePolicy(it, readValues(it, { ...GIVEN, ...changes }));

  it("gives the rules, the score and the outputs", () => {
    expect(evaluate().outputs).to.deep.equal({ eligible: true, grade: "A", score: 90 });
    expect(evaluate({ instalments: "1001" })).to.deep.include({
      rules: { affordable: false, settled: true },
      score: 50,
      obstacle: undefined,
    });
  });

  it("has no proof for a failed rule that no output would show", () => {
    const quiet = readPolicy(edited((it) => [it.outputs.shift(), it.disclosure.exposeClaims.shift()]));
    expect(evaluate({ instalments: 1001 }, quiet).obstacle).to.equal("these rules must hold, and do not: affordable");
  });

  it("names an input that it cannot use, without its value", async () => {
    for (const [changes, message] of [
      [{ salary: 2 ** 32 }, /^salary: expected a whole number from 0 to 4294967295$/],
      [{ salary: "3,000" }, /^salary: expected a whole number/],
      [{ salary: undefined }, /^salary: is required/],
      [{ contract: 2 }, /^contract: expected one of "none", "permanent", "temporary"/],
      [{ Salary: 1 }, /write "salary"/],
    ])
      await refused(() => evaluate(changes), "invalid_policy_input", message);
  });
});
