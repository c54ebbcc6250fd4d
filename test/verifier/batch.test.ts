import { expect } from "chai";
import { CID } from "multiformats/cid";
import { keccak, ZERO_HASH } from "../../sdk/crypto/bytes.ts";
import { FIELD_ORDER } from "../../sdk/crypto/field.ts";
import { writeProof } from "../../sdk/groth16/proof.ts";
import { statementIdOf } from "../../sdk/verifier/fields.ts";
import { behavesAsBatchVerifier, claimsOf } from "../support/batches.ts";
import { chains, evm } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { trapdoorKey } from "../support/trapdoor.ts";
import { rawRecordBatch, rawVerifyBatch } from "../support/verifier-calls.ts";

const CID_TEXT = CID.parse("QmYwAPJzv5CZsnA625s3Xf2nemtYgPpHdWEz79ojWnPbdG").toV1().toString();
const recordsOf = (claims) => claims.map(({ proof, inputs }) => ({ proof: writeProof(proof), publicInputs: inputs }));

for (const on of chains) {
  describe(`batches of proofs on ${on.name}`, () => {
    const circuit = trapdoorKey(2);
    let wallet, keyId;
    before(on.openForRules);
    before(async () => {
      wallet = await on.actor();
      ({ keyId } = await on.client.send(wallet, "verifier/register", { key: circuit.key }));
    });
    const send = (claims, by = wallet) =>
      on.client.send(by, "verifier/record-batch", { keyId, records: recordsOf(claims) });
    const sendRaw = (claims, id = keyId) => on.sendRaw(wallet, rawRecordBatch(wallet.address, id, claims));
    const read = ({ inputs }, recorder) =>
      on.client.read("verifier/record", { statementId: statementIdOf(keyId, inputs), ...(recorder && { recorder }) });

    describe("verifyBatch", () =>
      behavesAsBatchVerifier(circuit, (claims) =>
        on.chain.match({
          evm: (evm) =>
            evm.view(
              "verifier",
              "verifyBatch",
              keyId,
              claims.map((it) => it.words),
              claims.map((it) => it.inputs),
            ),
          solana: () =>
            on.sendRaw(wallet, rawVerifyBatch(wallet.address, keyId, claims)).then(
              () => true,
              (error) => error.code !== "invalid_proof" && Promise.reject(error),
            ),
        }),
      ));

    it("records each statement as `record` would, with its own document and event", async () => {
      const claims = claimsOf(circuit, 8);
      const notes = { documentHash: keccak(Buffer.from("a deed")), cid: CID_TEXT };
      const records = recordsOf(claims).map((it, i) => (i === 5 ? { ...it, ...notes } : it));
      const { statementIds, transactions } = await on.client.send(wallet, "verifier/record-batch", { keyId, records });

      expect(statementIds).to.deep.equal(claims.map(({ inputs }) => statementIdOf(keyId, inputs)));
      const { events } = transactions.at(-1);
      expect(events.map(({ name, fields }) => [name, fields.statementId, fields.publicInputs])).to.deep.equal(
        claims.map(({ inputs }, i) => ["Recorded", statementIds[i], inputs.map(String)]),
      );
      expect(events[5].fields).to.include({ keyId, recorder: wallet.address, ...notes });
      for (const [i, claim] of claims.entries()) {
        const own = i === 5 ? notes : { documentHash: null, cid: null };
        expect(await read(claim, wallet.address)).to.include({ recorder: wallet.address, ...own });
      }
      await refused(on.client.send(wallet, "verifier/record", { keyId, ...records[0] }), "already_recorded");
    });

    it("gives a second account records of its own, and keeps the first recorder", async () => {
      const [claims, other] = [claimsOf(circuit, 2), await on.actor()];
      await send(claims.slice(1));
      await send(claims, other);
      expect((await read(claims[0])).recorder).to.equal(other.address);
      expect((await read(claims[1])).recorder).to.equal(wallet.address);
      expect((await read(claims[1], other.address)).recorder).to.equal(other.address);
    });

    it("records nothing of a batch with one bad proof, and names it before anything is sent", async () => {
      const claims = claimsOf(circuit, 4);
      const batch = claims.with(2, { ...claims[2], inputs: [1n, 2n] });
      await refused(send(batch), "invalid_proof", /^records\.2: /);
      await refused(sendRaw(batch), "invalid_proof");
      await refused(read(claims[0]), "unknown_record");
    });

    it("refuses a statement that the account has recorded, or that the batch has twice", async () => {
      const [first, second] = claimsOf(circuit, 2);
      await refused(send([first, first]), "already_recorded", /records\.1: has the statement of records\.0/);
      await refused(sendRaw([first, first]), "already_recorded");
      await send([second]);
      await refused(send([first, second]), "already_recorded", /^records\.1: /);
      await refused(sendRaw([first, second]), "already_recorded");
      await refused(read(first), "unknown_record");
    });

    it("refuses, by name, what does not fit the key", async () => {
      const [first, second] = claimsOf(circuit, 2);
      const raised = { ...second, inputs: second.inputs.with(1, second.inputs[1] + FIELD_ORDER) };
      await refused(sendRaw([first, raised]), "input_out_of_field");
      await refused(sendRaw([{ ...first, inputs: [1n] }]), "wrong_input_count");
      await refused(send([first, { ...second, inputs: [1n] }]), "wrong_input_count", /^records\.1: /);
      await refused(sendRaw([first], keccak(Buffer.from("no key"))), "unknown_key");
      await refused(sendRaw([first, { ...second, cid: "a/b" }]), "invalid_cid");
      await refused(sendRaw([]), "invalid_batch");
      await refused(send([]), "invalid_request", /a batch needs a record/);
      await refused(send(Array(33).fill(first)), "invalid_request", /at most 32/);
    });

    it("does not take a point off the curve for the point at infinity", async () => {
      const secrets = { alpha: 2n, beta: 3n, gamma: 5n, ic0: 11n, b0: 1n };
      for (const [at, a0] of [
        [0, 0n],
        [6, 2n * 3n + 11n * 5n],
      ]) {
        const bare = trapdoorKey(0, undefined, { ...secrets, a0 });
        const { keyId: id } = await on.client.send(wallet, "verifier/register", { key: bare.key });
        const [{ words }] = claimsOf(bare, 1);
        expect(words.slice(at, at + 2)).to.deep.equal([0n, 0n]);
        await refused(sendRaw([{ words: words.toSpliced(at, 2, 1n, 1n), inputs: [] }], id), "invalid_proof");
        await sendRaw([{ words, inputs: [] }], id);
      }
    });

    if (on === evm)
      it("refuses lists of different lengths", async () => {
        const [{ words, inputs }] = claimsOf(circuit, 1);
        const lists = [[words], [inputs], [ZERO_HASH], [""]];
        for (const i of [1, 2, 3]) {
          const args = lists.with(i, [...lists[i], ...lists[i]]);
          const call = on.chain.contract("verifier").call("recordBatch", keyId, ...args);
          await refused(on.sendRaw(wallet, { evm: () => [call] }), "invalid_batch");
        }
      });

    it("verifies a batch under a key with no inputs", async () => {
      const bare = trapdoorKey(0);
      const { keyId: id } = await on.client.send(wallet, "verifier/register", { key: bare.key });
      const [claim] = claimsOf(bare, 1);
      await refused(sendRaw([{ ...claim, words: claimsOf(circuit, 1)[0].words }], id), "invalid_proof");
      expect((await sendRaw([claim], id)).at(-1).events).to.have.length(1);
    });
  });
}
