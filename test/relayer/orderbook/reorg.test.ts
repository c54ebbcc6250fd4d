import { expect } from "chai";
import { sharePayee } from "../../../sdk/orderbook/payee-exchange.ts";
import { Market } from "../../orderbook/market.ts";
import { evm } from "../vault/stack.ts";

describe("the order book's index, in a reorg", () => {
  before(evm.open);

  it("goes back to what the chain has, and keeps the payee", async () => {
    const market = new Market(evm);
    const [alice, bob] = [await evm.owner(), await evm.owner()];
    const offer = await market.offer(alice);
    await sharePayee(evm.client, offer.orderId, offer.payee);
    const deals = [await market.reserve(bob, offer), await market.reserve(bob, offer)];
    async function indexed() {
      await evm.catchUp();
      const lists = ["orders", "reservations"].map((it) =>
        evm.client.read(`orderbook/${it}`, { seller: alice.address }),
      );
      return (await Promise.all(lists)).map(({ items }) => items);
    }
    const before = await indexed();
    expect(before[0]).to.deep.equal([{ ...(await market.order(offer)), hasPayee: true }]);

    const snapshot = await evm.chain.rpc("evm_snapshot");
    await market.end(alice, "release", deals[0]);
    await market.end(bob, "give-up", deals[1]);
    await market.reserve(bob, offer);
    await market.cancel(alice, offer);
    await market.reserve(bob, await market.offer(alice));
    expect((await indexed()).map((items) => items.length)).to.deep.equal([2, 4]);

    await evm.chain.rpc("evm_revert", snapshot);
    await evm.chain.rpc("anvil_mine", 30);
    expect(await indexed()).to.deep.equal(before);
  });
});
