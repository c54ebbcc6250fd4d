import { expect } from "chai";
import { COVERAGE_TYPE, coverage } from "../../examples/health/coverage.ts";
import { answer, Desk } from "../../examples/health/desk.ts";
import { isLogged, openLog } from "../../examples/health/log.ts";
import { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { PolicyClient } from "../../sdk/policy/client.ts";
import { Office } from "../credential/office.ts";
import { evm } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";

const failureOf = (attempt) => attempt.then(expect.fail, ({ message }) => message);

describe("the health example", () => {
  it("has a desk take one answer, to its own question, and record nothing of the patient", async () => {
    await evm.open();
    const [office, relayer] = [await Office.open(evm), new RelayerClient(evm.url)];
    const [{ client, chain }, { wallet }, policies] = [evm, office, new PolicyClient(relayer)];
    const json = { ...coverage.policy("clinic", [office.registry]), validity: { ttl: "P1D" } };
    const { policyHash } = await relayer.waitForJob(await policies.compile(json));
    const compiled = await policies.download(policyHash);
    const keeper = { client, wallet, signingKey: "11".repeat(32) };
    const { trackId } = await openLog(keeper);
    const desk = new Desk({ ...keeper, trackId, domain: "clinic.example" }, coverage, compiled);
    const holding = office.issue({ type: COVERAGE_TYPE, claims: { plan: "plus", monthsCovered: 8, isPaidUp: true } });

    const dodged = desk.ask("kneeReplacement");
    const dodge = await answer(chain, compiled, { ...dodged, asked: "checkup" }, holding);
    expect(await failureOf(desk.check(dodged.challenge, dodge))).to.equal("the proof is not about kneeReplacement");
    expect(await failureOf(desk.check(desk.ask("checkup").challenge, dodge))).to.match(/does not hold/);

    const asking = desk.ask("kneeReplacement");
    const proof = await answer(chain, compiled, asking, holding);
    const { learned, statement, entry, transactions } = await desk.check(asking.challenge, proof);
    expect(learned).to.deep.equal({ status: "waiting period", percent: 0, needsPriorAuthorisation: false });
    expect(await isLogged(chain, entry, statement)).to.equal(true);
    expect(await isLogged(chain, entry, { ...statement, publicInputs: [] })).to.equal(false);
    const { input } = await evm.chain.rpc("eth_getTransactionByHash", transactions[0].hash);
    for (const word of statement.publicInputs.map(BigInt).filter((it) => it > 2n ** 32n))
      expect(input).not.to.include(word.toString(16));
    expect(proof.answer.nullifier).to.equal("0");
    expect(await failureOf(desk.check(asking.challenge, proof))).to.match(/has been answered/);

    // The relayer's checks of a proof about a credential, here since compiling another such policy is slow.
    const audience = await policies.ownAudience();
    const own = await answer(chain, compiled, { ...audience, asked: "mri" }, holding);
    const verify = (network) => policies.verify({ policy: policyHash, proof: own, audience, network });
    expect(await verify("evm-local")).to.deep.include({ valid: true, network: "evm-local" });
    expect(await verify("solana-local")).to.include({ valid: false });
    await evm.advanceTime(3601);
    await refused(policies.issue({ proof: own }), "stale_proof", /within 3600 s/);
  });
});
