import { expect } from "chai";
import { createApiKey } from "../../../relayer/access/api-keys.ts";
import { commitMessage, signAsValidator } from "../../../sdk/state-root/messages.ts";
import { newValidators, openJournal } from "../../state-root/tracks.ts";
import { refused } from "../../support/refusal.ts";
import { settings } from "../../support/relayer.ts";
import { useRig } from "../sender/rig.ts";

for (const name of ["evm-local", "solana-local"]) {
  describe(`the relayer as a validator on ${name}`, () => {
    const rig = useRig(name);
    const start = (key, peers = [], config = {}) =>
      rig.start({ config: { validator: { key, peers, timeoutSeconds: 30 }, ...config } });
    const allowing = (...anonymous) => ({ access: { ...settings().access, anonymous } });
    const sign = ({ network }, { trackId }, { fields }) => network.request(`state-root/${trackId}/sign`, fields);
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

    it("votes only for a caller with the scope, and counts a caller's signature only if it is a validator's", async () => {
      const { keys, validators } = newValidators(3);
      const track = await open({ validators: validators.slice(0, 2), threshold: 2 });
      const step = await track.step(7n);
      const closed = await start(keys[0], [], allowing("read", "relay"));
      await refused(sign(closed, track, step), "unauthenticated");
      await refused(closed.network.commitRoot(track.trackId, step.fields), "unauthenticated");

      const relayer = await start(keys[0]);
      const message = commitMessage(rig.manifest, { ...step.fields, trackId: track.trackId, oldRoot: track.root });
      const commit = (key) =>
        relayer.network.commitRoot(track.trackId, { ...step.fields, signatures: [signAsValidator(key, message)] });
      await refused(commit(keys[2]), "not_validator");
      await refused(commit(keys[0]), "quorum_not_met");
      await relayer.ended(await commit(keys[1]));
      expect(await track.state()).to.include({ sequence: 1 });
    });
  });
}
