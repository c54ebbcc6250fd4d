import { expect } from "chai";
import { toBeHex } from "ethers";
import { configAddress, issuerAddress, revocationAddress } from "../../sdk/credential/accounts.ts";
import { CredentialKey } from "../../sdk/credential/keys.ts";
import { RevocationTree, revocationOf } from "../../sdk/credential/revocation.ts";
import { FIELD_ORDER } from "../../sdk/crypto/field.ts";
import { withAltered } from "../support/altered.ts";
import { chains } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { Office } from "./office.ts";

for (const on of chains) {
  describe(`issuers on ${on.name}`, () => {
    let office;
    const state = () => on.client.read("credential/issuer", { issuer: office.address });
    const send = (action, fields, wallet = office.wallet) => on.client.send(wallet, `credential/${action}`, fields);
    const rawRevoke = (serials, root, issuer = office.address) => ({
      evm: (chain) => [chain.contract("credential").call("revoke", serials, root, 0)],
      solana(chain) {
        const accounts = {
          issuer,
          config: configAddress(chain),
          issuerRecord: issuerAddress(chain, issuer),
          revocation: revocationAddress(chain, issuer, 0),
        };
        return [chain.program("credential").instruction("revoke", accounts, { serials, root, revision: 0 })];
      },
    });
    before(on.open);
    beforeEach(async () => {
      office = await Office.open(on);
    });

    it("rotate their own keys, and hold at most 8", async () => {
      const [first, ...more] = [office.key, ...Array.from({ length: 8 }, () => new CredentialKey())].map(
        (it) => it.registration,
      );
      await refused(send("add-key", first), "issuer_key_exists");
      for (const key of more.slice(0, 7)) await send("add-key", key);
      await refused(send("add-key", more[7]), "too_many_keys");
      await refused(send("retire-key", { keyId: first.keyId }, await on.actor()), "unknown_issuer_key");
      await send("retire-key", { keyId: first.keyId });
      await refused(send("retire-key", { keyId: first.keyId }), "unknown_issuer_key");
      await send("add-key", more[7]);
      expect((await state()).keys).to.have.deep.members(more);
    });

    it("revoke under a root, and anyone reads the whole list back", async () => {
      const many = Array.from({ length: 64 }, (_, i) => 2n ** 64n - 1n - BigInt(i));
      await office.revoke(7n, 0n);
      const [{ events }] = (await office.revoke(7n, ...many)).transactions;
      const root = `${new RevocationTree([0n, 7n, ...many]).root}`;
      expect(events[0].fields).to.deep.equal({ issuer: office.address, revision: 2, root, serials: many.map(String) });
      expect(await state()).to.include({ revision: 2, revokedCount: 66, root });
      expect(await revocationOf(on.chain, office.address, ["7"])).to.equal(undefined);

      const page = (cursor) => on.client.read("credential/revocations", { issuer: office.address, limit: 1, cursor });
      const first = await page();
      expect(first.items[0]).to.deep.include({ revision: 0, previousRoot: "0", serials: ["7", "0"] });
      const second = await page(first.nextCursor);
      expect([second.items[0].previousRoot, second.nextCursor]).to.deep.equal([
        `${new RevocationTree([0n, 7n]).root}`,
        null,
      ]);
    });

    it("cannot undo one revocation with another that was computed at the same time", async () => {
      const late = await revocationOf(on.chain, office.address, [2n]);
      await office.revoke(1n);
      await refused(send("revoke", late), "wrong_revision");
      await refused(send("revoke", { ...late, revision: 2 }), "wrong_revision");
    });

    it("cannot revoke nothing, too many, or under a root that is zero or outside the field", async () => {
      for (const [serials, root] of [
        [[], 1n],
        [Array(65).fill(1n), 1n],
        [[1n], 0n],
        [[1n], FIELD_ORDER],
      ])
        await refused(on.sendRaw(office.wallet, rawRevoke(serials, root)), "invalid_revocation");
    });

    it("cannot revoke more in all than the circuit's tree holds", async () => {
      const [nearlyFull, [one, two]] = [2 ** 20 - 2, [[1n], [1n, 2n]].map((serials) => rawRevoke(serials, 1n))];
      await on.chain.match({
        async evm({ rpc }) {
          // An issuer's second word holds its revision, then its count. Reading the issuer shows where that is.
          const call = on.chain.contract("credential").call("issuerOf", office.address);
          const { accessList } = await rpc("eth_createAccessList", { to: call.to, data: call.data });
          const slots = accessList[0].storageKeys.map(BigInt);
          const slot = slots.find((it) => slots.includes(it - 1n) && slots.includes(it + 1n));
          await rpc("anvil_setStorageAt", call.to, toBeHex(slot, 32), toBeHex(BigInt(nearlyFull) << 32n, 32));
          await refused(on.sendRaw(office.wallet, two), "invalid_revocation");
          await on.sendRaw(office.wallet, one);
        },
        async solana(chain) {
          const countAt = 8 + 1 + 2 * 32 + 64 + 4;
          const revoke = (raw) =>
            withAltered("credential", raw.solana(chain)[0], issuerAddress(chain, office.address), ({ data }) =>
              data.writeUInt32LE(nearlyFull, countAt),
            );
          expect([await revoke(two), await revoke(one)]).to.deep.equal(["InvalidRevocation", "accepted"]);
        },
      });
    });

    it("are found out by a holder if their root is not that of their list", async () => {
      await send("revoke", { serials: [1], root: 5, revision: 0 });
      await refused(office.answer(await office.ask(), on.stranger()), "unreadable_revocations");
    });
  });
}
