import { expect } from "chai";
import { erasePayees } from "../../../relayer/orderbook/payees.ts";
import { RelayerClient } from "../../../sdk/client/relayer-client.ts";
import { payeeCommitment } from "../../../sdk/orderbook/payee.ts";
import { paymentInstructions, sharePayee } from "../../../sdk/orderbook/payee-exchange.ts";
import { Market, newNonce, WINDOW } from "../../orderbook/market.ts";
import { chains, sharedStack } from "../../support/chains.ts";
import { refused } from "../../support/refusal.ts";

for (const on of chains) {
  describe(`a payee's details on ${on.name}`, () => {
    const market = new Market(on);
    let alice, bob, asAlice, asBob, database, offer, deal;
    const signedIn = async (wallet) => new RelayerClient(on.url, await on.client.signIn(wallet)).network(on.name);
    const share = (changes) => sharePayee(on.client, offer.orderId, { ...offer.payee, ...changes });
    const ask = (client) => paymentInstructions(client, deal.reservationId);
    const stored = () => database.query("select sealed from payees where order_id = $1", [offer.orderId]);

    before(on.open);
    before(async () => {
      [alice, bob, { database }] = [await on.actor(), await on.actor(), (await sharedStack()).context];
      [asAlice, asBob] = [await signedIn(alice), await signedIn(bob)];
    });
    beforeEach(async () => {
      const { attestor, bank } = await sharedStack();
      offer = await market.offer(alice, { attestor: attestor.id, method: bank.method });
      deal = await market.reserve(bob, offer);
    });

    it("are taken only if they open the order's commitment, and are stored sealed", async () => {
      for (const changes of [{ account: "XX99" }, { name: "Eve" }, { salt: `${BigInt(offer.payee.salt) + 1n}` }])
        await refused(share(changes), "payee_mismatch");
      await refused(sharePayee(on.client, newNonce(), offer.payee), "unknown_order");
      await refused(ask(asBob), "unknown_payee");
      await share();
      expect((await stored())[0].sealed).not.to.contain("3456 7890");
    });

    it("are shown, as the seller wrote them, only to the signed-in buyer of a live reservation", async () => {
      await share();
      await share({ account: "x x 1 2 34567890" });
      expect(await ask(asBob)).to.deep.equal({ order: deal.order, reservation: deal.reservation, payee: offer.payee });
      await refused(ask(on.client), "unauthenticated");
      await refused(ask(asAlice), "not_buyer");
      await market.end(bob, "give-up", deal);
      await refused(ask(asBob), "reservation_ended");
    });

    it("are checked against the buyer's own node, whatever the relayer says of the order", async () => {
      const own = { ...offer.payee, account: "XX99 0001" };
      const order = { ...deal.order, payee: `${payeeCommitment(own)}` };
      const lying = { request: async () => ({ ...deal, order, payee: own, canPay: true }) };
      await refused(paymentInstructions(lying, deal.reservationId, { chain: on.chain }), "payee_mismatch");
    });

    it("are given after payBy only to one who has paid", async () => {
      await share();
      await on.advanceTime(WINDOW + 1);
      for (const chain of [undefined, on.chain]) {
        await refused(paymentInstructions(asBob, deal.reservationId, { chain }), "too_late_to_pay");
        const { payee } = await paymentInstructions(asBob, deal.reservationId, { chain, hasPaid: true });
        expect(payee).to.deep.equal(offer.payee);
      }
    });

    it("are erased a week after nobody can pay the order any more", async () => {
      async function leftAfter(days, { hash }) {
        await on.client.confirm(hash);
        const ageing = "update orders set changed_at = now() - make_interval(days => $2) where order_id = $1";
        await database.query(ageing, [offer.orderId, days]);
        await erasePayees(database);
        return (await stored()).length;
      }
      await share();
      expect(await leftAfter(8, deal.sent)).to.equal(1);
      expect(await leftAfter(8, await market.cancel(alice, offer))).to.equal(1);
      const ending = await market.end(alice, "release", deal);
      expect([await leftAfter(6, ending), await leftAfter(8, ending)]).to.deep.equal([1, 0]);
    });
  });
}
