import { createHash } from "node:crypto";
import { PublicKey, TransactionInstruction } from "@solana/web3.js";
import { expect } from "chai";
import { Contract } from "ethers";
import { deployContract } from "../../scripts/bench/deploy-contract.ts";
import { fetchLanded } from "../../sdk/chains/solana/status.ts";
import { fromHex, keccak, toHex, toWords } from "../../sdk/crypto/bytes.ts";
import { recordAddress, statementAddress } from "../../sdk/verifier/addresses.ts";
import { statementIdOf } from "../../sdk/verifier/fields.ts";
import { readArtifact } from "../../toolchain/contracts/artifact.ts";
import { chains, evm, RECORD_READER, solana } from "../support/chains.ts";
import { trapdoorKey } from "../support/trapdoor.ts";

const documentHash = keccak(Buffer.from("a document"));

/** Each asks a contract or program of someone else's for a record's document, and gives it or the error's name. */
const readers = {
  async "evm-local"(wallet, keyId, inputs, recorder) {
    const [artifact, signer] = [readArtifact("test/contracts/RecordReader"), evm.signer(wallet)];
    const reader = new Contract(
      await deployContract(signer, artifact, evm.manifest.contracts.verifier),
      artifact.abi,
      signer,
    );
    return reader.documentOf(keyId, inputs, recorder).catch((error) => error.revert.name);
  },
  async "solana-local"(wallet, keyId, inputs, recorder, substitutes = {}) {
    const id = statementIdOf(keyId, inputs);
    const accounts = {
      statement: statementAddress(solana.chain, id),
      record: recordAddress(solana.chain, id, recorder),
      ...substitutes,
    };
    const selector = createHash("sha256").update("global:document_of").digest().subarray(0, 8);
    const instruction = new TransactionInstruction({
      programId: new PublicKey(RECORD_READER),
      keys: Object.values(accounts).map((address) => ({
        pubkey: new PublicKey(address),
        isSigner: false,
        isWritable: false,
      })),
      data: Buffer.concat([
        selector,
        fromHex(keyId),
        Buffer.from([inputs.length, 0, 0, 0]),
        toWords(inputs),
        new PublicKey(recorder).toBytes(),
      ]),
    });
    return solana.sendRaw(wallet, { solana: () => [instruction] }).then(
      async ([{ hash }]) =>
        toHex(Buffer.from((await fetchLanded(solana.chain, hash)).meta.returnData.data[0], "base64")),
      (error) => error.message.split(" ").at(-1),
    );
  },
};

for (const on of chains) {
  describe(`other code reading records on ${on.name}`, () => {
    let alice, keyId, inputs, statementId;
    const read = readers[on.name];
    before(on.open);
    before(async () => {
      const circuit = trapdoorKey(2);
      [alice, inputs] = [await on.actor(), circuit.inputs];
      ({ keyId } = await on.client.send(alice, "verifier/register", { key: circuit.key }));
      ({ statementId } = await on.client.send(alice, "verifier/record", {
        keyId,
        proof: circuit.prove(),
        publicInputs: inputs,
        documentHash,
      }));
    });

    it("finds the record of a statement that it computes itself", async () => {
      expect(await read(alice, keyId, inputs, alice.address)).to.equal(documentHash);
    });

    it("finds none for other inputs, or for another recorder", async () => {
      expect(await read(alice, keyId, inputs.with(0, 1n), alice.address)).to.equal("UnknownRecord");
      expect(await read(alice, keyId, inputs, on.stranger().address)).to.equal("UnknownRecord");
    });

    if (on === solana) {
      it("is not fooled by the accounts of another statement or recorder", async () => {
        const record = recordAddress(on.chain, statementId, alice.address);
        const statement = statementAddress(on.chain, statementId);
        expect(await read(alice, keyId, inputs, on.stranger().address, { record })).to.equal("UnknownRecord");

        const other = trapdoorKey(1);
        const otherKey = (await on.client.send(alice, "verifier/register", { key: other.key })).keyId;
        await on.client.send(alice, "verifier/record", {
          keyId: otherKey,
          proof: other.prove(),
          publicInputs: other.inputs,
        });
        expect(await read(alice, otherKey, other.inputs, alice.address, { record })).to.equal("UnknownRecord");
        expect(await read(alice, otherKey, other.inputs, alice.address, { statement })).to.equal("UnknownRecord");
      });
    }
  });
}
