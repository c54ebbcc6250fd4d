import { expect } from "chai";
import { FIELD_ORDER } from "../../sdk/crypto/field.ts";
import { proofWords, readProof } from "../../sdk/groth16/proof.ts";
import { trackDomain } from "../../sdk/state-root/messages.ts";
import { trackAccounts } from "../../sdk/state-root/state.ts";
import { keyAddress } from "../../sdk/verifier/addresses.ts";
import { chains, solana } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { trapdoorKey } from "../support/trapdoor.ts";
import { newJournal, newValidators, openJournal } from "./tracks.ts";

const NONCE = `0x${"09".repeat(32)}`;

for (const on of chains) {
  describe(`a track by proof on ${on.name}`, () => {
    let alice, eve;
    const commit = ({ trackId }, fields) => on.client.send(eve, "state-root/commit", { trackId, ...fields });
    const rootAt = ({ trackId }, sequence) => on.client.read("state-root/root", { trackId, sequence });

    before(() => Promise.all(chains.map((it) => it.open())));
    before(async () => {
      [alice, eve] = [await on.actor(), await on.actor()];
    });

    it("advances only in order, whoever sends the proof, and keeps every root", async () => {
      const track = await openJournal(on.client, alice);
      const first = await track.step(11n);
      const second = await track.step(22n, first);
      await refused(commit(track, second.fields), "out_of_order");
      await refused(commit(track, { ...second.fields, sequence: 1 }), "invalid_proof");

      const [{ events, block }] = (await commit(track, first.fields)).transactions;
      const [oldRoot, newRoot] = [`${track.root}`, `${first.fields.newRoot}`];
      const fields = { trackId: track.trackId, sequence: "1", oldRoot, newRoot, data: "11" };
      expect(events).to.deep.equal([{ module: "state-root", name: "Committed", fields }]);
      await refused(commit(track, first.fields), "out_of_order");
      await refused(commit(track, { ...first.fields, sequence: 2 }), "invalid_proof");
      await refused(commit(track, { ...first.fields, sequence: 0 }), "out_of_order");
      await commit(track, second.fields);

      expect(await track.state()).to.include({ rule: "proof", sequence: 2, root: `${second.fields.newRoot}` });
      expect(await rootAt(track, 0)).to.include({ root: oldRoot, data: "0" });
      expect(await rootAt(track, 1)).to.deep.equal({
        sequence: 1,
        root: newRoot,
        data: "11",
        committedAt: await on.timeOf(block),
      });
      await refused(rootAt(track, 3), "unknown_commit");
    });

    it("refuses a valid proof with another root or other data, or an alias of either", async () => {
      const track = await openJournal(on.client, alice);
      const { fields } = await track.step(11n);
      for (const name of ["newRoot", "data"]) {
        await refused(commit(track, { ...fields, [name]: fields[name] + 1n }), "invalid_proof");
        await refused(commit(track, { ...fields, [name]: fields[name] + FIELD_ORDER }), "input_out_of_field");
      }
      const { proof: _, ...step } = fields;
      await refused(
        on.client.send(eve, "state-root/commit-signed", {
          ...step,
          trackId: track.trackId,
          deadline: 1,
          signatures: [],
        }),
        "wrong_rule",
      );
    });

    it("refuses a proof for another track or chain, though the key, the root and the nonce are the same", async () => {
      const [same, elsewhere] = [{ journal: newJournal(), nonce: NONCE }, chains.find((it) => it !== on)];
      const track = await openJournal(on.client, alice, same);
      const others = [
        await openJournal(on.client, eve, same),
        await openJournal(elsewhere.client, await elsewhere.actor(), same),
      ];
      for (const other of others) await refused(commit(track, (await other.step(1n)).fields), "invalid_proof");
      await refused(openJournal(on.client, alice, same), "track_exists");
    });

    it("refuses a proof again when the track has come back to its root", async () => {
      const { key, prove } = trapdoorKey(4);
      const { keyId } = await on.client.send(alice, "verifier/register", { key });
      const track = await on.client.send(alice, "state-root/open", { keyId, root: 5 });
      const fields = { sequence: 1, newRoot: 5, proof: prove([trackDomain(track.trackId, 1), 5n, 5n, 0n]) };
      await commit(track, fields);
      await refused(commit(track, { ...fields, sequence: 2 }), "invalid_proof");
    });

    it("takes only a registered key for four inputs, and a root in the field", async () => {
      const open = (fields) => on.client.send(alice, "state-root/open", { root: 1, ...fields });
      await refused(open({}), "unknown_key");
      await refused(open({ keyId: NONCE }), "unknown_key");
      await refused(open({ keyId: NONCE, validators: newValidators(1).validators, threshold: 1 }), "unknown_key");
      await refused(open({ keyId: on.manifest.circuits.threshold.keyId }), "wrong_input_count");
      await refused(open({ keyId: on.manifest.circuits.payment.keyId, root: FIELD_ORDER }), "input_out_of_field");
      await refused(
        commit({ trackId: NONCE }, { sequence: 1, newRoot: 1, proof: trapdoorKey(4).prove() }),
        "unknown_track",
      );
    });
  });
}

describe("the state-root program's accounts", () => {
  before(solana.open);

  it("takes only the track's own key, commit address and id", async () => {
    const [eve, own, { chain, client }] = [await solana.actor(), trapdoorKey(4), solana];
    const { trackId, root, step } = await openJournal(client, eve);
    const { keyId } = await client.send(eve, "verifier/register", { key: own.key });
    const accounts = {
      ...trackAccounts(chain, trackId, 1),
      payer: eve.address,
      opener: eve.address,
      storedKey: keyAddress(chain, keyId),
    };
    const call = (name, changes, args) =>
      solana.sendRaw(eve, {
        solana: () => [chain.program("state-root").instruction(name, { ...accounts, ...changes }, args)],
      });

    const proof = proofWords(readProof(own.prove([trackDomain(trackId, 1), root, 1n, 0n])));
    await refused(call("commit", {}, { sequence: 1, newRoot: 1n, data: 0n, proof }), "unknown_key");
    const args = { ...(await step(1n)).fields, proof };
    await refused(call("commit", trackAccounts(chain, trackId, 0), args), "transaction_failed", /ConstraintSeeds/);
    const opening = { trackId: NONCE, keyId, root, validators: [], threshold: 0, nonce: NONCE };
    await refused(call("open", trackAccounts(chain, NONCE), opening), "id_mismatch");
  });
});
