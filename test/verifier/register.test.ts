import { expect } from "chai";
import { keccak } from "../../sdk/crypto/bytes.ts";
import { randomSalt } from "../../sdk/crypto/field.ts";
import { encodeKey, keyIdOf } from "../../sdk/groth16/key.ts";
import { badKeys } from "../support/bad-keys.ts";
import { chains } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { g1, trapdoorKey } from "../support/trapdoor.ts";
import { rawRegister } from "../support/verifier-calls.ts";

for (const on of chains) {
  describe(`verifier/register on ${on.name}`, () => {
    let alice;
    before(on.open);
    before(async () => {
      alice = await on.actor();
    });

    it("stores a key under its hash, and gives it back as snarkjs writes it", async () => {
      const { key, points } = trapdoorKey(3);
      const { keyId, transactions } = await on.client.send(alice, "verifier/register", { key });
      expect(keyId).to.equal(keccak(encodeKey(points)));
      expect(transactions.at(-1).events).to.deep.equal([
        { module: "verifier", name: "KeyRegistered", fields: { keyId, inputCount: 3 } },
      ]);
      expect(await on.client.read("verifier/key", { keyId })).to.deep.equal({ keyId, inputCount: 3, key });
    });

    it("has nothing to send for a key that is registered, and changes nothing if it is sent anyway", async () => {
      const { key, points } = trapdoorKey(1);
      const { keyId } = await on.client.send(alice, "verifier/register", { key });
      expect(await on.client.prepare("verifier/register", { from: alice.address, key })).to.deep.equal({
        transactions: [],
        keyId,
      });
      const [again] = await on.sendRaw(alice, rawRegister(alice.address, encodeKey(points)));
      expect(again.events).to.deep.equal([]);
      expect((await on.client.read("verifier/key", { keyId })).key).to.deep.equal(key);
    });

    it("accepts a constant term at infinity, as a circuit without constants has", async () => {
      const { key, inputs, prove } = trapdoorKey(1, undefined, { ic0: 0n });
      const { keyId } = await on.client.send(alice, "verifier/register", { key });
      const { statementId } = await on.client.send(alice, "verifier/record", {
        keyId,
        proof: prove(),
        publicInputs: inputs,
      });
      expect(await on.client.read("verifier/record", { statementId })).to.include({ recorder: alice.address });
    });

    it("refuses 65 public inputs, before signing and on chain", async () => {
      const { key, points } = trapdoorKey(65);
      await refused(
        on.client.prepare("verifier/register", { from: alice.address, key }),
        "too_many_inputs",
        /65 public inputs.*at most 64/,
      );
      await refused(on.sendRaw(alice, rawRegister(alice.address, encodeKey(points))), "too_many_inputs");
    });

    for (const [what, bad, code] of badKeys) {
      it(`refuses, on chain, a key with ${what}`, async () => {
        // A key of its own, since one that is registered is not checked again.
        const points = { ...bad, ic: bad.ic.toSpliced(2, 0, g1(randomSalt())) };
        await refused(on.sendRaw(alice, rawRegister(alice.address, encodeKey(points))), code);
        await refused(on.client.read("verifier/key", { keyId: keyIdOf(points) }), "unknown_key");
      });
    }

    it("refuses, on chain, bytes that are not a key's length", async () => {
      const bytes = encodeKey(trapdoorKey(1).points);
      for (const length of [0, 448, 544, 575]) {
        await refused(on.sendRaw(alice, rawRegister(alice.address, bytes.subarray(0, length))), "invalid_key");
      }
    });
  });
}
