import { expect } from "chai";
import { ZERO_HASH } from "../../sdk/crypto/bytes.ts";
import { chains } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { trapdoorKey } from "../support/trapdoor.ts";
import { rawSetName } from "../support/verifier-calls.ts";

const NOBODY = { "evm-local": `0x${"0".repeat(40)}`, "solana-local": "1".repeat(32) };

for (const on of chains) {
  describe(`verifier names on ${on.name}`, () => {
    let alice, bob, first, second, name;
    const entry = () => on.client.read("verifier/name", { name });
    const setName = (wallet, keyId) => on.client.send(wallet, "verifier/set-name", { name, keyId });
    const transfer = (wallet, newOwner) => on.client.send(wallet, "verifier/transfer-name", { name, newOwner });

    before(on.open);
    before(async () => {
      [alice, bob] = await Promise.all([on.actor(), on.actor()]);
      first = (await on.client.send(alice, "verifier/register", { key: trapdoorKey(1).key })).keyId;
      second = (await on.client.send(alice, "verifier/register", { key: trapdoorKey(1).key })).keyId;
    });
    beforeEach(() => {
      name = `a._-${crypto.randomUUID().slice(0, 28)}`;
    });

    it("gives a free name to its first claimant, and counts each repointing", async () => {
      await refused(entry(), "unknown_name");
      await setName(alice, first);
      expect(await entry()).to.deep.equal({ name, keyId: first, owner: alice.address, version: 1 });
      const { transactions } = await setName(alice, second);
      const fields = { name, keyId: second, owner: alice.address, version: 2 };
      expect(await entry()).to.deep.equal(fields);
      expect(transactions[0].events).to.deep.equal([{ module: "verifier", name: "NameSet", fields }]);
    });

    it("lets no one else repoint or take a name", async () => {
      await refused(transfer(bob, bob.address), "not_name_owner");
      await setName(alice, first);
      await refused(setName(bob, second), "not_name_owner");
      await refused(transfer(bob, bob.address), "not_name_owner");
    });

    it("passes a name to a new owner, and the old one loses it", async () => {
      await setName(alice, first);
      const { transactions } = await transfer(alice, bob.address);
      const fields = { name, previousOwner: alice.address, newOwner: bob.address };
      expect(transactions[0].events).to.deep.equal([{ module: "verifier", name: "NameTransferred", fields }]);
      expect(await entry()).to.deep.equal({ name, keyId: first, owner: bob.address, version: 1 });
      await refused(setName(alice, second), "not_name_owner");
      await setName(bob, second);
      expect(await entry()).to.include({ keyId: second, version: 2 });
    });

    it("refuses to pass a name to the zero address", async () => {
      await setName(alice, first);
      await refused(transfer(alice, NOBODY[on.name]), "invalid_owner");
    });

    it("refuses to point a name at a key that is not registered", () =>
      refused(setName(alice, ZERO_HASH), "unknown_key"));

    it("refuses a name that is empty, long, upper-case, a look-alike or a path, before signing and on chain", async () => {
      for (name of ["", "a".repeat(33), "Threshold", "thrеshold", "a b", "a/b", "..", "-rf"]) {
        await refused(setName(alice, first), "invalid_name");
        await refused(on.sendRaw(alice, rawSetName(alice.address, name, first)), "invalid_name");
      }
    });
  });
}
