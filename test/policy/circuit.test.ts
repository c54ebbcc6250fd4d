import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { invert } from "@noble/curves/abstract/modular.js";
import { expect } from "chai";
import * as fc from "fast-check";
import { GATE_BIT, OFF_CHAIN } from "../../sdk/credential/policy-summary.ts";
import { FIELD_ORDER } from "../../sdk/crypto/field.ts";
import { policySource } from "../../sdk/policy/circuit.ts";
import { policySignals } from "../../sdk/policy/draft.ts";
import { evaluatePolicy } from "../../sdk/policy/evaluate.ts";
import { rangeOfOperation } from "../../sdk/policy/ranges.ts";
import { readPolicy, validatePolicy } from "../../sdk/policy/validate.ts";
import { readValues } from "../../sdk/policy/values.ts";
import { openForge, reduce } from "../circuits/forge.ts";
import { scratchDir } from "../support/cli.ts";
import { cmp, lit, loan, op, policyWith, randomInputs, randomPolicies, ref } from "./policies.ts";

const SEED = Number(process.env.SEED ?? 1);
const [POLICIES, INPUTS] = [50, 16];
const FIXED = { revocationRoot: 0n, signer: 1000n, binding: 7n, nullifier: 0n };

function forgeFor(source, without) {
  const dir = scratchDir();
  writeFileSync(join(dir, "main.circom"), source);
  return openForge(join(dir, "main.circom"), without);
}

function signalsOf(policy, values, venue = OFF_CHAIN) {
  const evaluation = evaluatePolicy(policy, values, venue);
  return { evaluation, input: { ...FIXED, ...policySignals(policy, values, evaluation, venue) } };
}

describe(`a policy's circuit (SEED=${SEED})`, () => {
  it(`agrees with the evaluator for ${POLICIES} random policies, and holds for no other outputs`, async function () {
    this.timeout(600_000);
    const drawn = await fc.sample(randomPolicies, { seed: SEED, numRuns: 4 * POLICIES });
    const policies = drawn.flatMap((json) => validatePolicy(json).policy ?? []).slice(0, POLICIES);
    expect(policies).to.have.length(POLICIES);
    const seen = { provable: 0, unprovable: 0 };
    for (const [i, policy] of policies.entries()) {
      const forge = await forgeFor(policySource(policy));
      const holds = async (input) => forge.satisfies(await forge.witness(input));
      for (const [j, given] of (await fc.sample(randomInputs(policy), { seed: SEED + i, numRuns: INPUTS })).entries()) {
        const { evaluation, input } = signalsOf(policy, readValues(policy, given));
        const isProvable = evaluation.obstacle === undefined;
        seen[isProvable ? "provable" : "unprovable"]++;
        expect(await holds(input), `policy ${i}, inputs ${j}`).to.equal(isProvable);
        // An input need not bear on an output, and the inverse in a test of zero is free when that finds zero.
        if (isProvable)
          for (const name of forge.freeWires(await forge.witness(input)))
            expect(name).to.match(/^main\.inputs\[|\.inv$/);
        const changed = input.disclosed.with(j % 4, input.disclosed[j % 4] ^ 1n);
        expect(await holds({ ...input, disclosed: changed }), `policy ${i}, inputs ${j}, changed`).to.equal(false);
      }
    }
    expect(seen.provable).to.be.above(400);
    expect(seen.unprovable).to.be.above(40);
  });

  it("takes no input outside its type or its labels, and no other policy's request, root or nullifier", async () => {
    const policy = readPolicy(policyWith({ a: "i8", flag: "bool", kind: { x: 1, y: 3 } }, [lit(true)]));
    const forge = await forgeFor(policySource(policy));
    const { input } = signalsOf(policy, readValues(policy, { a: -128, flag: true, kind: "y" }));
    const holds = async (changes) => forge.satisfies(await forge.witness({ ...input, ...changes }));
    expect(await holds({})).to.equal(true);
    for (const [i, value] of [
      [0, reduce(-129n)],
      [0, 128n],
      [1, 2n],
      [2, 2n],
    ])
      expect(await holds({ inputs: input.inputs.with(i, value) }), `${i}: ${value}`).to.equal(false);
    for (const changes of [
      { request: input.request + 1n },
      { isGate: 2n, request: input.request + 2n * GATE_BIT },
      { revocationRoot: 1n },
      { nullifier: 1n },
      { signer: 2n ** 40n },
    ])
      expect(await holds(changes), Object.keys(changes)[0]).to.equal(false);
  });

  it("proves a failing result for a verifier off chain, and never for the gate", async () => {
    const [policy, gate] = [readPolicy(loan()), { isGate: true, scope: 0n }];
    const forge = await forgeFor(policySource(policy));
    const holds = async (input) => forge.satisfies(await forge.witness(input));
    const inputOf = (salary, venue) =>
      signalsOf(policy, readValues(policy, { salary, instalments: 1000, contract: "permanent" }), venue).input;
    expect([await holds(inputOf(3000, gate)), await holds(inputOf(1, OFF_CHAIN))]).to.deep.equal([true, true]);
    for (const isGate of [1n, 0n]) expect(await holds({ ...inputOf(1, gate), isGate }), `${isGate}`).to.equal(false);
  });

  it("is exact at the widest numbers that it allows", async () => {
    const cube = op("*", ref("a"), ref("a"), ref("a"), lit(2n ** 57n));
    const policy = readPolicy(
      policyWith({ a: "u64", b: "i64" }, [
        cmp(op("-", lit(0), cube), "<", op("*", cube, lit(1))),
        cmp(op("/", ref("b"), lit(-1)), "==", lit(2n ** 63n)),
      ]),
    );
    const forge = await forgeFor(policySource(policy));
    for (const [a, b, passes] of [
      [2n ** 64n - 1n, -(2n ** 63n), true],
      [0n, -(2n ** 63n), false],
      [1n, 2n ** 63n - 1n, false],
    ]) {
      const { evaluation, input } = signalsOf(policy, readValues(policy, { a, b }));
      expect([evaluation.passes, forge.satisfies(await forge.witness(input))]).to.deep.equal([passes, true]);
    }
  });

  it("gives a prover no choice of quotient: not one less, one more, or the field's own", async () => {
    const main =
      'pragma circom 2.1.0;\ninclude "proofrail/circuits/lib/integers.circom";\ncomponent main = Divide(8, 8);';
    const honest = await forgeFor(main);
    for (const [dividend, divisor, quotient] of [
      [7n, 2n, 3n],
      [-7n, 2n, -3n],
      [7n, -2n, -3n],
      [-7n, -2n, 3n],
      [7n, 0n, 0n],
    ]) {
      const witness = await honest.witness({ dividend: reduce(dividend), divisor: reduce(divisor) });
      expect([witness[1], honest.satisfies(witness)]).to.deep.equal([reduce(quotient), true]);
    }
    // Each is the whole template with another hint, which changes no constraint. One of the three checks stops it.
    for (const hint of ["whole \\ part - 1", "whole \\ part + 1", `whole * ${invert(2n, FIELD_ORDER)}`]) {
      const cheat = await forgeFor(main, ["whole \\ part", hint]);
      expect(cheat.r1cs.equals(honest.r1cs)).to.equal(true);
      expect(honest.broken(await cheat.witness({ dividend: 7n, divisor: 2n })), hint).to.equal(1);
    }
  });

  it("has no text of the policy in its source", () => {
    const marked = JSON.stringify(loan())
      .replace(/salary|affordable|grade|acme|temporary/g, "$&Zq")
      .replace('"B"', '"\\"; Zq */"');
    expect(policySource(readPolicy(JSON.parse(marked)))).not.to.match(/Zq|salary|loan/i);
  });

  it("knows a range that holds every result of each operation", async () => {
    const span = fc.tuple(fc.bigInt(-6n, 6n), fc.bigInt(0n, 6n)).map(([low, length]) => [low, low + length]);
    const each = ([low, high]) => Array.from({ length: Number(high - low) + 1 }, (_, i) => low + BigInt(i));
    const PLAIN = { "+": (a, b) => a + b, "-": (a, b) => a - b, "*": (a, b) => a * b, "/": (a, b) => (b ? a / b : 0n) };
    const holds = fc.asyncProperty(fc.constantFrom(...Object.keys(PLAIN)), span, span, async (sign, left, right) => {
      const [low, high] = rangeOfOperation(sign, left, right);
      return each(left).every((a) => each(right).every((b) => low <= PLAIN[sign](a, b) && PLAIN[sign](a, b) <= high));
    });
    await fc.assert(holds, { seed: SEED, numRuns: 1000 });
  });
});
