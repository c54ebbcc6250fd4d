import { VersionedTransaction } from "@solana/web3.js";
import bs58 from "bs58";
import { expect } from "chai";
import { keccak } from "../../sdk/crypto/bytes.ts";
import { keyIdOf } from "../../sdk/groth16/key.ts";
import { chains, evm, solana } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { trapdoorKey } from "../support/trapdoor.ts";

const HASHES = { "evm-local": keccak(Uint8Array.of(1)), "solana-local": bs58.encode(Buffer.alloc(64, 7)) };

/** Straight to the node, with no simulation. */
const broadcast = (on, raw) =>
  on.chain.match({
    evm: ({ rpc }) => rpc("eth_sendRawTransaction", raw),
    solana: ({ rpc }) =>
      rpc("sendTransaction", raw, { encoding: "base64", skipPreflight: true, preflightCommitment: "confirmed" }),
  });

for (const on of chains) {
  describe(`transactions on ${on.name}`, () => {
    let alice, bob, keyId;
    const newName = () => `n${crypto.randomUUID().slice(0, 8)}`;
    const prepareName = async (wallet, name = newName()) =>
      (await on.client.prepare("verifier/set-name", { from: wallet.address, name, keyId })).transactions[0];

    before(on.open);
    before(async () => {
      [alice, bob] = await Promise.all([on.actor(), on.actor()]);
      ({ keyId } = await on.client.read("verifier/name", { name: "threshold" }));
    });

    it("follows a transaction to finality, and reports the fee that the sender paid", async () => {
      const name = newName();
      await on.client.send(alice, "verifier/set-name", { name, keyId });
      const before = await on.chain.balance(alice.address);
      const hash = await on.client.submit(await alice.sign(await prepareName(alice, name)));
      expect((await on.client.status(hash)).status).to.be.oneOf(["pending", "confirmed", "finalized"]);
      const { status, cost, error } = await on.client.waitFor(hash, { until: "finalized" });
      expect({ status, error }).to.deep.equal({ status: "finalized", error: null });
      expect(BigInt(cost.fee)).to.equal(before - (await on.chain.balance(alice.address)));
    });

    it("gives the same hash for the same bytes, before and after they land, and acts once", async () => {
      const name = newName();
      const raw = await alice.sign(await prepareName(alice, name));
      const [hash, twin] = await Promise.all([on.client.submit(raw), on.client.submit(raw)]);
      await on.client.waitFor(hash);
      expect([twin, await on.client.submit(raw)]).to.deep.equal([hash, hash]);
      expect(await on.client.read("verifier/name", { name })).to.include({ version: 1 });
    });

    it("refuses at submission what has since become doomed, and gives the same code if it is sent anyway", async () => {
      const name = newName();
      const raw = await alice.sign(await prepareName(alice, name));
      await on.client.send(bob, "verifier/set-name", { name, keyId });
      const balance = await on.chain.balance(alice.address);
      await refused(on.client.submit(raw), "not_name_owner");
      expect(await on.chain.balance(alice.address)).to.equal(balance);

      const { status, error, events, cost } = await on.client.waitFor(await broadcast(on, raw));
      expect([status, error.code, events]).to.deep.equal(["failed", "not_name_owner", []]);
      expect(BigInt(cost.fee)).to.equal(balance - (await on.chain.balance(alice.address)));
    });

    it("says in fields what a prepared or a signed transaction would do", async () => {
      const name = newName();
      const prepared = await prepareName(alice, name);
      const raw = await alice.sign(prepared);
      const [unsigned, signed] = [await on.client.parse(prepared), await on.client.parse(raw)];
      expect(unsigned).to.include({ signed: false, hash: null });
      expect(signed).to.include({ signed: true, from: alice.address, hash: await on.client.submit(raw) });
      for (const { calls } of [unsigned, signed]) {
        expect(calls.at(-1)).to.deep.include({
          to: on.manifest.contracts.verifier,
          module: "verifier",
          action: "set-name",
          fields: { name, keyId },
        });
      }
      await on.client.waitFor(signed.hash);
    });

    it("spells a proof's inputs in decimal when it parses a record", async () => {
      const circuit = trapdoorKey(2);
      await on.client.send(alice, "verifier/register", { key: circuit.key });
      const fields = { keyId: keyIdOf(circuit.points), proof: circuit.prove(), publicInputs: circuit.inputs };
      const { transactions } = await on.client.prepare("verifier/record", { from: alice.address, ...fields });
      const { calls } = await on.client.parse(transactions[0]);
      expect(calls.at(-1).fields).to.deep.include({ keyId: fields.keyId, publicInputs: circuit.inputs.map(String) });
    });

    it("refuses to prepare for a sender who cannot pay", () =>
      refused(prepareName(on.stranger()), "insufficient_funds"));

    it("refuses bytes that are no transaction of this chain", async () => {
      for (const raw of ["", "0x", "0x1234", "AAAA", "not a transaction", "A".repeat(4000)]) {
        await refused(on.client.submit(raw), "invalid_transaction");
        await refused(on.client.parse(raw), "invalid_transaction");
      }
    });

    it("tells a hash that it has not seen from one that is malformed", async () => {
      await refused(on.client.status(HASHES[on.name]), "unknown_transaction");
      await refused(on.client.status("0x12"), "invalid_request", /^hash: /);
    });

    it("refuses the other chain's addresses", async () => {
      const other = on === evm ? solana : evm;
      await other.open();
      await refused(prepareName(other.stranger()), "invalid_address", /^from: /);
      await refused(on.client.faucet(other.stranger().address), "invalid_address", /^address: /);
    });

    it("pays each of many faucet requests at once, the same address's too", async () => {
      const { address } = on.stranger();
      const grants = await Promise.all([1, 2, 3, 4].map(() => on.client.faucet(address)));
      expect(await on.chain.balance(address)).to.equal(4n * BigInt(grants[0].amount));
    });

    if (on === evm) {
      it("refuses a transaction for another chain, and an address whose checksum fails", async () => {
        const signer = on.signer(alice);
        const raw = await signer.signTransaction({
          to: bob.address,
          chainId: 1,
          nonce: 0,
          gasLimit: 21_000,
          maxFeePerGas: 1,
        });
        await refused(on.client.submit(raw), "wrong_network", /for chain 1,/);
        await refused(on.client.faucet("0x70997970C51812dc3A010C7d01b50e0d17dc79c8"), "invalid_address", /checksum/);
      });
    } else {
      it("refuses a transaction that is unsigned, or whose blockhash is unknown", async () => {
        const prepared = await prepareName(alice);
        await refused(
          on.client.submit(prepared.transaction),
          "invalid_transaction",
          new RegExp(`not signed by ${alice.address}`),
        );
        const stale = VersionedTransaction.deserialize(Buffer.from(prepared.transaction, "base64"));
        stale.message.recentBlockhash = bob.address;
        await refused(
          on.client.submit(await alice.sign({ transaction: Buffer.from(stale.serialize()).toString("base64") })),
          "transaction_expired",
        );
      });

      it("calls a submitted transaction pending until it can no longer land, and then expired", async () => {
        const lost = bs58.encode(Buffer.alloc(64, 9));
        const height = await on.chain.rpc("getBlockHeight", { commitment: "confirmed" });
        on.chain.submitted.set(lost, height + 100_000);
        expect(await on.chain.status(lost)).to.include({ status: "pending" });
        on.chain.submitted.set(lost, (await on.chain.rpc("getBlockHeight", { commitment: "finalized" })) - 1);
        expect((await on.chain.status(lost)).error.code).to.equal("transaction_expired");
        on.chain.submitted.set(lost, height - 1000);
        await refused(on.chain.status(lost), "unknown_transaction");
      });
    }
  });
}
