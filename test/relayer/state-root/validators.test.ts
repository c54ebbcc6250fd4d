import { SYSVAR_CLOCK_PUBKEY } from "@solana/web3.js";
import { expect } from "chai";
import { createApiKey } from "../../../relayer/access/api-keys.ts";
import { markEnded } from "../../../relayer/jobs/records.ts";
import { uncommittedUntil } from "../../../relayer/state-root/finalized-time.ts";
import { failure } from "../../../sdk/errors.ts";
import { readProof, writeProof } from "../../../sdk/groth16/proof.ts";
import { commitMessage, rotationMessage, signAsValidator } from "../../../sdk/state-root/messages.ts";
import { trackAccounts } from "../../../sdk/state-root/state.ts";
import { newValidators, openJournal } from "../../state-root/tracks.ts";
import { eventually } from "../../support/eventually.ts";
import { refused } from "../../support/refusal.ts";
import { settings } from "../../support/relayer.ts";
import { useRig } from "../sender/rig.ts";

for (const name of ["evm-local", "solana-local"]) {
  describe(`the relayer as a validator on ${name}`, () => {
    const rig = useRig(name);
    const start = (key, peers = [], config = {}) =>
      rig.start({ config: { validator: { key, peers, timeoutSeconds: 30 }, ...config } });
    const allowing = (...anonymous) => ({ access: { ...settings().access, anonymous } });
    let deadline;
    beforeEach(async () => {
      deadline = (await rig.chain.now()) + 1800;
    });
    const sign = ({ network }, { trackId }, { fields }, term = { deadline }) =>
      network.request(`state-root/${trackId}/sign`, { ...fields, ...term });
    const advanceTime = (seconds) =>
      rig.chain.match({
        evm: ({ rpc }) => rpc("evm_increaseTime", seconds).then(() => rpc("evm_mine")),
        solana: ({ rpc }) => rpc("localnet_advanceTime", seconds),
      });
    const written = ({ fields: { sequence, newRoot, data, proof } }) => ({
      ...{ sequence, newRoot: `${newRoot}`, data: `${data}` },
      proof: writeProof(readProof(proof)),
    });
    const open = async (rule) => openJournal(rig.direct, await rig.funded(), rule);

    it("submits the proof of a track by proof, and sends none that is wrong", async () => {
      const [relayer, track] = [await start(undefined, [], allowing("read", "relay")), await open()];
      const { fields } = await track.step(7n);
      const commit = (changes) => relayer.network.commitRoot(track.trackId, { ...fields, ...changes });
      await refused(commit({ data: 8n }), "invalid_proof");
      await refused(commit({ sequence: 2 }), "out_of_order");
      expect(await rig.database.query("select from jobs")).to.deep.equal([]);

      expect(await relayer.ended(await commit({ sequence: undefined }))).to.have.property("hash");
      expect(await track.state()).to.include({ sequence: 1, root: `${fields.newRoot}` });
    });

    it("gathers a quorum from its peers, past one that is down and one that is no validator", async () => {
      const { keys, validators } = newValidators(4);
      const track = await open({ validators: validators.slice(0, 3), threshold: 3 });
      const terms = { name: `peer of ${name}`, scopes: ["validate"], perMinute: 100, budgets: {} };
      const { key: apiKey } = await createApiKey(rig.database, terms);
      const peers = [await start(keys[1]), await start(keys[2], [], allowing()), await start(keys[3]), await start()];
      await peers[3].stop();
      const step = await track.step(7n);

      const short = await start(
        keys[0],
        peers.map(({ url }) => ({ url })),
      );
      const { details } = await refused(short.network.commitRoot(track.trackId, step.fields), "quorum_not_met");
      expect(details.refusals).to.have.deep.members([
        { validator: "peer 1", code: "unauthenticated" },
        { validator: "peer 2", code: "not_validating" },
        { validator: "peer 3", code: "relayer_unavailable" },
      ]);

      const relayer = await start(keys[0], peers.with(1, { url: peers[1].url, apiKey }));
      await relayer.ended(await relayer.network.commitRoot(track.trackId, step.fields));
      expect(await track.state()).to.include({ sequence: 1, root: `${step.fields.newRoot}` });
    });

    it("checks the proof for itself, and never signs two roots for one sequence number", async () => {
      const { keys, validators } = newValidators(2);
      const track = await open({ validators, threshold: 2 });
      const [one, other] = [await track.step(7n), await track.step(8n)];
      const [first, twin] = [await start(keys[0]), await start(keys[0])];
      await refused(sign(first, track, { fields: { ...one.fields, newRoot: other.fields.newRoot } }), "invalid_proof");
      await refused(sign(first, track, await track.step(9n, one)), "out_of_order");

      const race = await Promise.allSettled([sign(first, track, one), sign(twin, track, other)]);
      expect(race.map(({ reason }) => reason?.code)).to.have.members([undefined, "already_signed"]);
      const [won, lost] = race[0].value ? [one, other] : [other, one];
      await Promise.all([first.stop(), twin.stop()]);
      const restarted = await start(keys[0]);
      await refused(sign(restarted, track, lost), "already_signed");
      expect(await sign(restarted, track, won)).to.deep.equal(race[0].value ?? race[1].value);
    });

    it("signs for an hour at most, and extends a vote only until another step is asked for", async () => {
      const { keys, validators } = newValidators(2);
      const track = await open({ validators, threshold: 2 });
      const [one, other, peer] = [await track.step(7n), await track.step(8n), await start(keys[1])];
      await refused(sign(peer, track, one, { deadline: deadline + 3600 }), "deadline_too_far");
      await refused(sign(peer, track, one, { deadline: deadline - 1800 }), "vote_expired");
      const held = deadline - 1200;
      for (const deadline of [held - 1, held, held - 2]) await sign(peer, track, one, { deadline });
      expect((await refused(sign(peer, track, other), "already_signed")).details).to.deep.equal({
        deadline: held,
        isSameStep: false,
        step: written(one),
      });
      expect((await refused(sign(peer, track, one), "already_signed")).details).to.deep.equal({
        deadline: held,
        isSameStep: true,
      });

      // The proposer's own deadline is later, so it must come down to the peer's.
      const proposer = await start(keys[0], [{ url: peer.url }]);
      await proposer.ended(await proposer.network.commitRoot(track.trackId, one.fields));
      expect(await track.state()).to.include({ sequence: 1, root: `${one.fields.newRoot}` });
    });

    it("ends a split once the finalized chain is past its deadline, and not before", async () => {
      const { keys, validators } = newValidators(2);
      const track = await open({ validators, threshold: 2 });
      const [one, other, peer] = [await track.step(7n), await track.step(8n), await start(keys[1])];
      const proposer = await start(keys[0], [{ url: peer.url }]);
      // Short, since other tests share this chain's clock.
      deadline = (await rig.chain.now()) + 240;
      await sign(proposer, track, one);
      await sign(peer, track, other);
      const commit = () => proposer.network.commitRoot(track.trackId, one.fields);
      const { details } = await refused(commit(), "quorum_not_met");
      expect(details.refusals).to.deep.equal([
        { validator: "peer 0", code: "already_signed", deadline, isSameStep: false },
      ]);

      const [method, params] = rig.chain.match({
        evm: () => ["eth_getBlockByNumber", ["finalized", false]],
        solana: (solana) => [
          "getMultipleAccounts",
          [
            [`${SYSVAR_CLOCK_PUBKEY}`, trackAccounts(solana, track.trackId, 1).commit],
            { commitment: "finalized", encoding: "base64" },
          ],
        ],
      });
      const stalled = { result: await rig.rpc(method, ...params) };
      peer.faults[method] = (given, forward) => (JSON.stringify(given).includes("finalized") ? stalled : forward());
      await advanceTime(240);
      // Another test's reorg can leave the chain's clock behind the real one.
      await eventually(async () => {
        await advanceTime(1);
        return (await uncommittedUntil(rig.chain, track.trackId, 1)) > deadline;
      });
      await refused(commit(), "quorum_not_met");

      delete peer.faults[method];
      await proposer.ended(await commit());
      expect(await track.state()).to.include({ sequence: 1, root: `${one.fields.newRoot}` });
      await eventually(() =>
        uncommittedUntil(rig.chain, track.trackId, 1).then(
          () => false,
          ({ code }) => code === "out_of_order",
        ),
      );
    });

    for (const [whom, asked, lifetime] of [
      ["a peer", 1, 1800],
      ["the proposer", 0, 1800],
      ["a peer, with a deadline too near to use", 1, 30],
    ])
      it(`finishes the step for which a validator has collected and withheld the vote of ${whom}`, async () => {
        // The third key is the one that withholds, and it answers nobody.
        const { keys, validators } = newValidators(3);
        const track = await open({ validators, threshold: 2 });
        const [withheld, wanted, peer] = [await track.step(7n), await track.step(8n), await start(keys[1])];
        const proposer = await start(keys[0], [{ url: peer.url }]);
        await sign([proposer, peer][asked], track, withheld, { deadline: (await rig.chain.now()) + lifetime });

        const commit = ({ fields }) => proposer.network.commitRoot(track.trackId, fields);
        const { job, ...sent } = (await refused(commit(wanted), "other_step_sent")).details;
        expect(sent).to.deep.equal(written(withheld));
        await proposer.ended(await proposer.client.job(job));
        expect(await track.state()).to.include({ sequence: 1, root: `${withheld.fields.newRoot}` });
        await refused(commit(wanted), "duplicate_job");
        await proposer.ended(await commit(await track.step(8n, withheld)));
      });

    it("finishes no step on a peer's word, without a proof that holds", async () => {
      const { keys, validators } = newValidators(2);
      const track = await open({ validators, threshold: 2 });
      const [held, wanted, peer] = [await track.step(7n), await track.step(8n), await start(keys[1])];
      const proposer = await start(keys[0], [{ url: peer.url }]);
      await sign(peer, track, held);
      const spoil = "update root_votes set proof = $2::text::json where track_id = $1";
      await rig.database.query(spoil, [track.trackId, JSON.stringify(written(wanted).proof)]);
      await refused(proposer.network.commitRoot(track.trackId, wanted.fields), "quorum_not_met");
      expect(await rig.database.query("select from root_votes where track_id = $1", [track.trackId])).to.have.length(1);
    });

    it("takes a step again after a job whose end was not seen, unless the chain has it", async () => {
      const [idle, track] = [await start(undefined, [], { roles: ["api"] }), await open()];
      const { fields } = await track.step(7n);
      const error = failure("outcome_unknown", "the node lacks the history").toJSON();
      const lose = ({ id }) => rig.database.transaction((sql) => markEnded(sql, [{ id, error }]));
      const commit = () => idle.network.commitRoot(track.trackId, fields);
      const first = await commit();
      await lose(first);
      const second = await commit();
      expect(second).to.include({ status: "queued" }).and.not.include({ id: first.id });
      expect(await commit()).to.include({ id: second.id });

      await lose(second);
      await rig.direct.send(await rig.funded(), "state-root/commit", { trackId: track.trackId, ...fields });
      await refused(commit(), "out_of_order");
    });

    it("votes anew at once when the validators have changed", async () => {
      const { keys, validators } = newValidators(1);
      const track = await open({ validators, threshold: 1 });
      const [one, other, relayer] = [await track.step(7n), await track.step(8n), await start(keys[0])];
      await sign(relayer, track, one);
      await refused(sign(relayer, track, other), "already_signed");
      const same = { trackId: track.trackId, validators, threshold: 1, deadline };
      const signatures = [signAsValidator(keys[0], rotationMessage(rig.manifest, { ...same, epoch: 1 }))];
      await rig.direct.send(await rig.funded(), "state-root/rotate", { ...same, signatures });
      await relayer.ended(await relayer.network.commitRoot(track.trackId, other.fields));
      expect(await track.state()).to.include({ sequence: 1, root: `${other.fields.newRoot}` });
    });

    it("votes only for a caller with the scope, and counts a caller's signature only if it is a validator's", async () => {
      const { keys, validators } = newValidators(3);
      const track = await open({ validators: validators.slice(0, 2), threshold: 2 });
      const step = await track.step(7n);
      const closed = await start(keys[0], [], allowing("read", "relay"));
      await refused(sign(closed, track, step), "unauthenticated");
      await refused(closed.network.commitRoot(track.trackId, step.fields), "unauthenticated");

      const relayer = await start(keys[0]);
      const vote = { ...step.fields, trackId: track.trackId, oldRoot: track.root, epoch: 0, deadline };
      const commit = (key, term = { deadline }) => {
        const signatures = [signAsValidator(key, commitMessage(rig.manifest, vote))];
        return relayer.network.commitRoot(track.trackId, { ...step.fields, ...term, signatures });
      };
      await refused(commit(keys[1], {}), "invalid_request", /^deadline: /);
      await refused(commit(keys[2]), "not_validator");
      await refused(commit(keys[0]), "quorum_not_met");
      await relayer.ended(await commit(keys[1]));
      expect(await track.state()).to.include({ sequence: 1 });
    });
  });
}
