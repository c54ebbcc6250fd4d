import { expect } from "chai";
import { keccak } from "../../sdk/crypto/bytes.ts";
import { FIELD_ORDER, randomSalt } from "../../sdk/crypto/field.ts";
import { accountBinding } from "../../sdk/deployment/binding.ts";
import { proofWords, readProof } from "../../sdk/groth16/proof.ts";
import { prove } from "../../sdk/proving/prove.ts";
import { statementIdOf } from "../../sdk/verifier/fields.ts";
import { loadCircuit } from "../../toolchain/keys/load.ts";
import { malleated, spoiledProofs } from "../support/bad-proofs.ts";
import { chains } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { trapdoorKey } from "../support/trapdoor.ts";
import { rawRecord } from "../support/verifier-calls.ts";

const CID = "bafybeigdyrzt5sfp7udm7hu76uh7y26nf3efuylqabf3oclgtqy55fbzdi";
const documentHash = keccak(Buffer.from("a document"));

for (const on of chains) {
  describe(`verifier/record on ${on.name}`, () => {
    let alice, mallory, threshold, keyId, unrecorded;
    const bound = (wallet) => accountBinding(on.manifest, on.manifest.contracts.verifier, wallet.address);
    async function newProof() {
      const { proof, publicInputs } = await prove(threshold, {
        value: 900,
        salt: randomSalt(),
        threshold: 500,
        account: bound(alice),
      });
      return {
        fields: { keyId, proof, publicInputs },
        words: proofWords(readProof(proof)),
        inputs: publicInputs.map(BigInt),
      };
    }
    const onChain = (words, inputs, options) =>
      on.sendRaw(alice, rawRecord(alice.address, keyId, words, inputs, options));

    before(on.openForRules);
    before(async () => {
      [alice, mallory, threshold] = await Promise.all([
        on.actor(),
        on.actor(),
        loadCircuit("circuits/threshold.circom"),
      ]);
      ({ keyId } = await on.client.read("verifier/name", { name: "threshold" }));
      unrecorded = await newProof();
    });

    it("stores who proved a threshold statement, when, and with which document", async () => {
      const { fields, inputs } = await newProof();
      const { statementId, transactions } = await on.client.send(alice, "verifier/record", {
        ...fields,
        documentHash,
        cid: CID,
      });
      expect(statementId).to.equal(statementIdOf(keyId, inputs));
      const event = {
        statementId,
        keyId,
        recorder: alice.address,
        publicInputs: fields.publicInputs,
        documentHash,
        cid: CID,
      };
      expect(transactions.map(({ events }) => events)).to.deep.equal([
        [{ module: "verifier", name: "Recorded", fields: event }],
      ]);

      const { recordedAt, ...record } = await on.client.read("verifier/record", {
        statementId,
        recorder: alice.address,
      });
      expect(record).to.deep.equal({ statementId, recorder: alice.address, documentHash, cid: CID });
      expect(recordedAt).to.equal(await on.timeOf(transactions[0].block));
    });

    it("gives one who copies a proof a record of their own, which neither blocks nor alters the prover's", async () => {
      const { fields } = await newProof();
      const { statementId } = await on.client.send(mallory, "verifier/record", {
        ...fields,
        cid: CID,
        documentHash: `0x${"ee".repeat(32)}`,
      });
      await refused(on.client.read("verifier/record", { statementId, recorder: alice.address }), "unknown_record");
      await on.client.send(alice, "verifier/record", { ...fields, documentHash });
      expect(await on.client.read("verifier/record", { statementId, recorder: alice.address })).to.include({
        documentHash,
        cid: null,
      });
      expect(await on.client.read("verifier/record", { statementId })).to.include({
        recorder: mallory.address,
        documentHash: null,
        cid: null,
      });
    });

    it("refuses a second record by the same account, even with other proof bytes", async () => {
      const { words, inputs } = await newProof();
      await onChain(malleated(words), inputs);
      await refused(onChain(words, inputs), "already_recorded");
      await refused(onChain(words, inputs, { cid: CID }), "already_recorded");
    });

    it("refuses a proof with any one input changed, and stores nothing", async () => {
      for (const [i, changed] of [1n, 901n, bound(mallory)].entries()) {
        const publicInputs = unrecorded.inputs.with(i, changed);
        await refused(
          on.client.send(alice, "verifier/record", { ...unrecorded.fields, publicInputs }),
          "invalid_proof",
        );
        await refused(
          on.client.read("verifier/record", { statementId: statementIdOf(keyId, publicInputs) }),
          "unknown_record",
        );
      }
    });

    it("refuses a proof under another registered key", async () => {
      const other = await on.client.send(alice, "verifier/register", { key: trapdoorKey(3).key });
      await refused(
        on.client.send(alice, "verifier/record", { ...unrecorded.fields, keyId: other.keyId }),
        "invalid_proof",
      );
    });

    for (const [what, spoil] of spoiledProofs) {
      it(`refuses, on chain, a proof with ${what}`, () =>
        refused(onChain(spoil(unrecorded.words), unrecorded.inputs), "invalid_proof"));
    }

    it("refuses an input raised by the field order, before signing and on chain", async () => {
      for (const i of [0, 2]) {
        const publicInputs = unrecorded.inputs.with(i, unrecorded.inputs[i] + FIELD_ORDER);
        const attempt = on.client.send(alice, "verifier/record", { ...unrecorded.fields, publicInputs });
        await refused(attempt, "input_out_of_field", new RegExp(`^publicInputs: input ${i}: `));
        await refused(onChain(unrecorded.words, publicInputs), "input_out_of_field");
      }
    });

    it("takes zero and the field order less one as inputs, and refuses the order itself on chain", async () => {
      const { key, prove } = trapdoorKey(2);
      const { keyId } = await on.client.send(alice, "verifier/register", { key });
      const publicInputs = [0n, FIELD_ORDER - 1n];
      const proof = prove(publicInputs);
      await on.client.send(alice, "verifier/record", { keyId, proof, publicInputs });
      const aliased = rawRecord(alice.address, keyId, proofWords(readProof(proof)), publicInputs.with(0, FIELD_ORDER));
      await refused(on.sendRaw(alice, aliased), "input_out_of_field");
    });

    it("refuses too few or too many inputs, before signing and on chain", async () => {
      for (const publicInputs of [unrecorded.inputs.slice(0, 2), [...unrecorded.inputs, 0n]]) {
        const attempt = on.client.send(alice, "verifier/record", { ...unrecorded.fields, publicInputs });
        await refused(attempt, "wrong_input_count", /takes 3 public inputs/);
        await refused(onChain(unrecorded.words, publicInputs), "wrong_input_count");
      }
    });

    it("refuses a key that is not registered, before signing and on chain", async () => {
      await refused(
        on.client.send(alice, "verifier/record", { ...unrecorded.fields, keyId: documentHash }),
        "unknown_key",
      );
      await refused(
        on.sendRaw(alice, rawRecord(alice.address, documentHash, unrecorded.words, unrecorded.inputs)),
        "unknown_key",
      );
    });

    it("refuses a CID that is markup or too long, before signing and on chain", async () => {
      for (const cid of ["<script>", "bafy/../x", "é", "b".repeat(129)]) {
        await refused(on.client.send(alice, "verifier/record", { ...unrecorded.fields, cid }), "invalid_cid");
        await refused(onChain(unrecorded.words, unrecorded.inputs, { cid }), "invalid_cid");
      }
    });

    for (const count of [0, 1, 9, 20, 64]) {
      it(`records a proof with ${count} public inputs, and refuses a false one before anything is paid`, async () => {
        const { key, inputs, prove } = trapdoorKey(count);
        const { keyId } = await on.client.send(alice, "verifier/register", { key });
        const fields = { from: alice.address, keyId, proof: prove(), publicInputs: inputs, documentHash, cid: CID };
        await refused(
          on.client.prepare("verifier/record", { ...fields, proof: trapdoorKey(count).prove() }),
          "invalid_proof",
        );

        const { transactions } = await on.client.send(alice, "verifier/record", fields);
        expect(transactions.at(-1).events[0].fields.publicInputs).to.deep.equal(inputs.map(String));
        await refused(on.client.prepare("verifier/record", fields), "already_recorded");
      });
    }
  });
}
