import { expect } from "chai";
import { dishonest, refusalOf } from "../../support/dishonest.ts";
import { refused } from "../../support/refusal.ts";
import { useRig } from "../sender/rig.ts";

const move = { token: "tUSD", amount: 5 };

for (const name of ["evm-local", "solana-local"]) {
  describe(`a client's own writes on ${name}`, () => {
    const rig = useRig(name);
    const totalOf = async (client, { address }) =>
      (await client.read("vault/balances", { owner: address })).items[0]?.total;

    /** Holds the index back, and gives what lets it go on. */
    function stall({ faults }) {
      const { promise, resolve } = Promise.withResolvers();
      const held = (_params, forward) => promise.then(() => forward());
      Object.assign(faults, { eth_getLogs: held, getSignaturesForAddress: held });
      return resolve;
    }

    it("are in its next read, though the index is seconds behind, whoever paid for them", async () => {
      const [relayer, owner] = [await rig.start(), await rig.funded()];
      setTimeout(stall(relayer), 3500);
      await relayer.network.send(owner, "vault/deposit", { ...move, amount: 20 });
      expect(await totalOf(relayer.client.network(name), owner)).to.equal("20");

      const signed = await relayer.network.authorize(owner, "vault/withdraw", move);
      const resume = stall(relayer);
      await relayer.ended(await relayer.network.relay("vault/withdraw", signed));
      setTimeout(resume, 300);
      expect(await totalOf(relayer.client.network(name), owner)).to.equal("15");
    });

    it("make a read fail, and never the sending, while the relayer cannot show them", async () => {
      const [relayer, owner] = [await rig.start(), await rig.funded()];
      let isDown = true;
      const client = dishonest(relayer.url, (path, _body, ask) => {
        if (isDown && path.endsWith("/confirm")) throw refusalOf("index_unavailable", 503);
        return ask();
      }).network(name, { node: rig.rpcUrl });
      const { transactions } = await client.send(owner, "vault/deposit", move);
      expect(transactions.at(-1).error).to.equal(null);
      await refused(totalOf(client, owner), "index_unavailable");
      isDown = false;
      expect(await totalOf(client, owner)).to.equal("5");
    });

    if (name === "evm-local")
      it("are not waited for once a reorg has taken them back", async () => {
        const [relayer, owner] = [await rig.start(), await rig.funded()];
        const signed = await relayer.network.prepare("vault/deposit", {
          token: "native",
          amount: 5,
          from: owner.address,
        });
        const [resume, before] = [stall(relayer), await rig.rpc("evm_snapshot")];
        await relayer.network.waitFor(await rig.chain.submit(await owner.sign(signed.transactions[0])));
        await rig.rpc("evm_revert", before);
        resume();
        expect(await totalOf(relayer.network, owner)).to.equal(undefined);
      });
  });
}
