// Leaving by a Merkle proof: from any rollup on EVM, and on Solana from one that is retired.
import { expect } from "chai";
import { FIELD_ORDER } from "../../sdk/crypto/field.ts";
import { snakeCase } from "../../sdk/parsing/spelling.ts";
import { memberAccounts, rollupAddress } from "../../sdk/rollup/accounts.ts";
import { withAltered } from "../support/altered.ts";
import { chains } from "../support/chains.ts";
import { retire } from "./raw.ts";
import { forgeableKey, Rig } from "./rig.ts";

for (const on of chains) {
  describe(`a rollup's Merkle proofs on ${on.name}`, () => {
    let ann, ben;

    /** Gives the error's code, or "accepted". Nothing is sent. */
    const tryLeave = ({ rollupId }, { address }, args) =>
      on.chain.match({
        evm(chain) {
          const step = { ...chain.contract("rollup").call("leave", rollupId, ...Object.values(args)), summary: "" };
          return chain.prepare(address, { evm: async () => [step] }).then(
            () => "accepted",
            ({ code }) => code,
          );
        },
        async solana(chain) {
          const instruction = chain
            .program("rollup")
            .instruction("leave", memberAccounts(chain, rollupId, address), args);
          return snakeCase(await withAltered("rollup", instruction, rollupAddress(chain, rollupId), retire));
        },
      });

    async function running() {
      const rig = await Rig.open(on, await on.actor(), forgeableKey());
      const [alice, bob] = [await rig.join(ann, 100n), await rig.join(ben, 20n)];
      await rig.apply(...alice.entries, ...bob.entries);
      await rig.apply(rig.signed("transfer", alice, bob, 30n));
      await rig.send(ann, "deposit", { amount: 10 });
      return { rig, alice, bob };
    }

    before(on.openForRules);
    before(async () => {
      [ann, ben] = [await on.actor(), await on.actor()];
    });

    it("take only the owner's own leaf, under the last root", async () => {
      const { rig, alice, bob } = await running();
      await rig.freeze();
      const own = rig.leaving(alice);
      const { siblings } = own;
      const wrong = [
        { balance: 71n },
        { nonce: 0 },
        { siblings: siblings.slice(1) },
        { siblings: siblings.with(2, 1n) },
      ];
      for (const changes of [rig.leaving(bob), ...wrong])
        expect(await tryLeave(rig, ann, { ...own, ...changes })).to.equal("invalid_merkle_proof");
      const aliased = { ...own, siblings: siblings.with(0, siblings[0] + FIELD_ORDER) };
      expect(await tryLeave(rig, ann, aliased)).to.equal("input_out_of_field");
      expect(await tryLeave(rig, ann, own)).to.equal("accepted");
    });

    it("take only a path as long as the tree is deep", async () => {
      const { rig, alice, bob } = await running();
      const { fields, input } = rig.plan([{ kind: "transfer", account: 0, to: 0, amount: 0n, fee: 0n }]);
      // Bob's first sibling is Alice's leaf.
      const [newRoot] = rig.leaving(bob).siblings;
      await rig.submit({ ...fields, newRoot, proof: rig.proofOf({ ...input, newRoot }) });
      await rig.freeze();
      expect(await tryLeave(rig, ann, { ...rig.leaving(alice), siblings: [] })).to.equal("invalid_merkle_proof");
    });
  });
}
