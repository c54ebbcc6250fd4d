import { expect } from "chai";
import { coverage } from "../../examples/health/coverage.ts";
import { interactions, medicationClaims } from "../../examples/health/interactions.ts";
import { fingerprintOf, openRecord, sealRecord } from "../../examples/health/record.ts";
import { CONFLICTS, DRUGS, PLANS, PROCEDURES } from "../../examples/health/tables.ts";
import { evaluatePolicy } from "../../sdk/policy/evaluate.ts";
import { disclosedOutputs } from "../../sdk/policy/format.ts";
import { readPolicy } from "../../sdk/policy/validate.ts";
import { evm } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { trapdoorKey } from "../support/trapdoor.ts";

const ISSUERS = [{ network: "evm-local", issuer: `0x${"11".repeat(20)}` }];

/** By the evaluator, which the circuit is tested against. `values` are each input's number or label. */
function evaluate(question, values) {
  const policy = readPolicy(question.policy("health", ISSUERS));
  const code = ({ id, codes }) => (codes ? new Map(codes).get(values[id]) : BigInt(values[id]));
  const { outputs, obstacle } = evaluatePolicy(policy, new Map(policy.inputs.map((it) => [it.id, code(it)])));
  return { obstacle, learned: question.read(outputs), disclosed: disclosedOutputs(policy).map(({ name }) => name) };
}

const failureOf = (attempt) => attempt.then(expect.fail, ({ message }) => message);

describe("the health example", () => {
  it("answers each question of coverage as its table does", () => {
    for (const [asked, terms] of Object.entries(PROCEDURES))
      for (const plan of PLANS)
        for (const monthsCovered of [0, 2, 3, 5, 6, 11, 12, 600])
          for (const isPaidUp of [true, false]) {
            const reasons = [
              !isPaidUp && "lapsed",
              terms.percent[plan] === 0 && "not covered",
              monthsCovered < terms.waitingMonths && "waiting period",
            ];
            const reason = reasons.find(Boolean);
            expect(evaluate(coverage, { asked, plan, monthsCovered, isPaidUp }).learned).to.deep.equal({
              status: reason ?? "eligible",
              percent: reason ? 0 : terms.percent[plan],
              needsPriorAuthorisation: !reason && terms.priorAuthorisation.includes(plan),
            });
          }
  });

  it("finds a conflict in any place of a list, discloses no drug, and has no answer for a longer list", () => {
    const listing = (place, drug) =>
      Object.fromEntries(medicationClaims([]).medications.map((none, i) => [`taken${i}`, i === place ? drug : none]));
    for (const asked of DRUGS)
      for (const [place, drug] of DRUGS.flatMap((it, i) => [
        [i, it],
        [5, it],
      ])) {
        const conflicts = asked !== drug && CONFLICTS.some((pair) => pair.includes(asked) && pair.includes(drug));
        expect(evaluate(interactions, { asked, length: 6, ...listing(place, drug) })).to.deep.equal({
          obstacle: undefined,
          learned: { conflicts },
          disclosed: ["asked", "finding"],
        });
      }
    expect(evaluate(interactions, { asked: "aspirin", length: 7, ...listing() }).obstacle).to.match(/isWhole/);
    expect(() => medicationClaims([...DRUGS, "aspirin"])).to.throw("at most 6 drugs");
  });

  it("opens no record but the one that the insurer registered", async () => {
    await evm.open();
    const [insurer, { key, prove, inputs }, record] = [await evm.actor(), trapdoorKey(1), sealRecord({ notes: "a" })];
    const { keyId } = await evm.client.send(insurer, "verifier/register", { key });
    const statement = { keyId, proof: prove(), publicInputs: inputs, ...(await fingerprintOf(record.sealed)) };
    const { statementId } = await evm.client.send(insurer, "verifier/record", statement);
    const open = (it, recorder = insurer.address) => openRecord(evm.chain, { statementId, recorder }, it);
    expect(await open(record)).to.deep.equal({ notes: "a" });
    expect(await failureOf(open(sealRecord({ notes: "b" })))).to.match(/not the one that the insurer registered/);
    expect(await failureOf(open({ ...record, key: Buffer.alloc(32) }))).to.match(/authenticate/);
    await refused(open(record, evm.stranger().address), "unknown_record");
  });
});
