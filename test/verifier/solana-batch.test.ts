import { PublicKey, SystemProgram } from "@solana/web3.js";
import { expect } from "chai";
import { measureSolanaBatch } from "../../scripts/bench/verify-batch.ts";
import { rentOf } from "../../sdk/chains/solana/prepare.ts";
import { ZERO_HASH } from "../../sdk/crypto/bytes.ts";
import { writeProof } from "../../sdk/groth16/proof.ts";
import { keyAddress, recordAddress, statementAddress } from "../../sdk/verifier/addresses.ts";
import { encodeBatch, solanaBatch, solanaVerifyBatch } from "../../sdk/verifier/batch.ts";
import { statementIdOf } from "../../sdk/verifier/fields.ts";
import { recordSizes } from "../../sdk/verifier/sizes.ts";
import { claimsOf, LONG_CID } from "../support/batches.ts";
import { solana } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { trapdoorKey } from "../support/trapdoor.ts";
import { rawRecordBatch, rawVerifyBatch } from "../support/verifier-calls.ts";

const entriesOf = (claims, cid = "") =>
  claims.map(({ proof, inputs }) => ({ proof, publicInputs: inputs, documentHash: ZERO_HASH, cid }));

describe("batches of proofs, in what only Solana has", () => {
  const circuit = trapdoorKey(1);
  let wallet, keyId, from;
  const register = async ({ key }) => (await solana.client.send(wallet, "verifier/register", { key })).keyId;
  const run = (items, by = wallet) => solana.sendRaw(by, { solana: () => items });
  const buffers = (owner = from) => solana.chain.loadAllOf("verifier", "Buffer", owner);
  before(solana.open);
  before(async () => {
    wallet = await solana.actor();
    [from, keyId] = [wallet.address, await register(circuit)];
  });

  it("gives a buffer's rent back, so that a batch costs its fees and its records' rent", async () => {
    const [payer, claims] = [await solana.actor(), claimsOf(circuit, 8)];
    const before = await solana.chain.balance(payer.address);
    const verifying = await solana.sendRaw(payer, rawVerifyBatch(payer.address, keyId, claims));
    const recording = await solana.sendRaw(payer, rawRecordBatch(payer.address, keyId, claims));
    expect([verifying.length, recording.length]).to.deep.equal([5, 5]);
    const rent = 8n * (await rentOf(solana.chain, recordSizes("")));
    expect(before - (await solana.chain.balance(payer.address))).to.equal(10n * 5000n + rent);
    expect(await buffers(payer.address)).to.deep.equal([]);
  });

  it("uses at most 30,000 compute units a proof, in a batch of 8", async () => {
    const { verifying } = await measureSolanaBatch(
      solana.chain,
      wallet,
      circuit.points,
      entriesOf(claimsOf(circuit, 8)),
    );
    expect(verifying).to.be.within(12_121, 30_000);
  });

  for (const [size, inputCount] of [
    [8, 8],
    [2, 32],
    [1, 64],
  ]) {
    it(`records ${size} of ${inputCount} inputs, with the longest CIDs, at addresses that someone funded first`, async () => {
      const large = trapdoorKey(inputCount);
      const [id, claims] = [await register(large), claimsOf(large, size)];
      const lamports = await rentOf(solana.chain, [0]);
      const addresses = claims
        .map(({ inputs }) => statementIdOf(id, inputs))
        .flatMap((it) => [statementAddress(solana.chain, it), recordAddress(solana.chain, it, from)]);
      const fromPubkey = new PublicKey(from);
      await run([addresses.map((to) => SystemProgram.transfer({ fromPubkey, toPubkey: new PublicKey(to), lamports }))]);

      const records = claims.map(({ proof, inputs }) => ({
        proof: writeProof(proof),
        publicInputs: inputs,
        cid: LONG_CID,
      }));
      const { statementIds } = await solana.client.send(wallet, "verifier/record-batch", { keyId: id, records });
      expect(
        await solana.client.read("verifier/record", { statementId: statementIds.at(-1), recorder: wallet.address }),
      ).to.include({
        cid: LONG_CID,
      });
      const more = [
        ...records,
        ...entriesOf(claimsOf(large, 1)).map((it) => ({ proof: writeProof(it.proof), publicInputs: it.publicInputs })),
      ];
      const other = await solana.actor();
      await refused(
        solana.client.send(other, "verifier/record-batch", { keyId: id, records: more }),
        "invalid_batch",
        RegExp(`at most ${size}$`),
      );
      await refused(solana.sendRaw(wallet, rawRecordBatch(from, id, claimsOf(large, size + 1))), "invalid_batch");
    });
  }

  it("verifies the largest batch that a buffer holds", async () => {
    const sent = await solana.sendRaw(wallet, rawVerifyBatch(from, keyId, claimsOf(circuit, 28)));
    expect(sent.at(-1).cost.units).to.be.within(28 * 12_121, 28 * 30_000);
  });

  it("refuses an upload with a part missing, even if that part has only notes", async () => {
    const { parts, last } = solanaBatch(solana.chain, from, keyId, entriesOf(claimsOf(circuit, 4), LONG_CID));
    await run(parts.slice(0, -1).map(({ instructions }) => instructions));
    await refused(run(last.instructions), "id_mismatch");
    await run([parts.at(-1).instructions, last.instructions]);
  });

  it("refuses another's buffer, and leaves it", async () => {
    const [thief, claims] = [await solana.actor(), claimsOf(circuit, 4)];
    for (const raw of [rawVerifyBatch, rawRecordBatch]) {
      const steps = raw(from, keyId, claims).solana(solana.chain);
      await run(steps.slice(0, -1));
      const stolen = steps.at(-1);
      for (const key of stolen.keys.filter(({ isSigner }) => isSigner)) key.pubkey = new PublicKey(thief.address);
      await refused(run([stolen], thief), "invalid_buffer");
    }
  });

  it("refuses accounts that are missing or extra, or that are not each statement's own", async () => {
    const claims = claimsOf(circuit, 2);
    const withKeys = (change) =>
      solana.sendRaw(
        wallet,
        rawRecordBatch(from, keyId, claims, (it) => ({ ...it, keys: change(it.keys) })),
      );
    for (const change of [(keys) => keys.slice(0, -2), (keys) => [...keys, keys.at(-1)]])
      await refused(withKeys(change), "invalid_batch");
    for (const at of [-1, -2])
      await refused(
        withKeys((keys) => keys.with(at, keys.at(at - 2))),
        "transaction_failed",
        /seeds/i,
      );
    const otherKey = new PublicKey(keyAddress(solana.chain, await register(trapdoorKey(1))));
    await refused(
      withKeys((keys) => keys.with(2, { ...keys[2], pubkey: otherKey })),
      "unknown_key",
    );
  });

  it("refuses to verify under the id of another batch", async () => {
    const batch = encodeBatch(entriesOf(claimsOf(circuit, 1)));
    const accounts = { payer: from, storedKey: keyAddress(solana.chain, keyId) };
    const args = { keyId, batchId: ZERO_HASH, batch };
    await refused(run([solana.chain.program("verifier").instruction("verifyBatch", accounts, args)]), "id_mismatch");
  });

  it("records no more than 8, however few their inputs", () =>
    refused(solana.sendRaw(wallet, rawRecordBatch(from, keyId, claimsOf(circuit, 9))), "invalid_batch"));

  it("refuses a batch that is both in a buffer and in the instruction", async () => {
    const claims = claimsOf(circuit, 4);
    const { parts, buffer } = solanaVerifyBatch(solana.chain, from, keyId, entriesOf(claims));
    await run(parts.map(({ instructions }) => instructions));
    const accounts = { payer: from, storedKey: keyAddress(solana.chain, keyId), buffer };
    const args = { keyId, batchId: ZERO_HASH, batch: Uint8Array.of(0) };
    await refused(run([solana.chain.program("verifier").instruction("verifyBatch", accounts, args)]), "invalid_batch");
  });

  it("refuses bytes that are cut short or run on", async () => {
    const bytes = encodeBatch(entriesOf(claimsOf(circuit, 1)));
    const accounts = { payer: from, storedKey: keyAddress(solana.chain, keyId) };
    for (const batch of [bytes.subarray(0, 1), bytes.subarray(0, -1), Uint8Array.of(...bytes, 0)]) {
      const args = { keyId, batchId: ZERO_HASH, batch };
      await refused(
        run([solana.chain.program("verifier").instruction("verifyBatch", accounts, args)]),
        "invalid_batch",
      );
    }
  });
});
