import { PublicKey } from "@solana/web3.js";
import { expect } from "chai";
import { toBeHex, ZeroAddress } from "ethers";
import { sendAll } from "../../sdk/chains/send.ts";
import { referenceOf, referencesIn } from "../../sdk/orderbook/reference.ts";
import { GRACE_SECONDS } from "../../sdk/orderbook/shapes.ts";
import { chains } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { BOND, Market, newNonce, UNIT, WINDOW } from "./market.ts";

const AMOUNT = 25n * UNIT;

for (const on of chains) {
  describe(`reservations on ${on.name}`, () => {
    const market = new Market(on);
    let alice, bob, carol, offer;
    const gains = (work) => market.gains([alice, bob, carol], work);
    before(on.openForRules);
    before(async () => {
      [alice, bob, carol] = [await on.actor(), await on.actor(), await on.actor()];
      await market.allow(bob);
    });
    beforeEach(async () => {
      offer = await market.offer(alice);
    });

    it("holds part of the order at its price, for a bond", async () => {
      let deal;
      expect(await gains(async () => (deal = await market.reserve(bob, offer)))).to.deep.equal([0n, -BOND, 0n]);
      const reservedAt = await on.timeOf(deal.sent.block);
      expect(deal.reservation).to.deep.equal({
        ...{ reservationId: deal.reservationId, reference: deal.sent.reference, orderId: offer.orderId },
        ...{
          buyer: bob.address,
          status: "live",
          amount: `${AMOUNT}`,
          bond: `${BOND}`,
          currency: "EUR",
          fiatAmount: "2300",
        },
        ...{ toPay: "23.00", reservedAt, payBy: reservedAt + WINDOW, deadline: reservedAt + WINDOW + GRACE_SECONDS },
      });
      expect(deal.order).to.include({ status: "open", reserved: `${AMOUNT}`, available: `${75n * UNIT}` });
      expect(await market.reservation({ reservationId: deal.sent.reference })).to.deep.equal(deal.reservation);
    });

    it("takes a bond in proportion, rounded up, so that a whole order is not held for the smallest one", async () => {
      expect(await gains(() => market.reserve(bob, offer, 100n * UNIT - 1n))).to.deep.equal([0n, -4n * BOND, 0n]);
      expect(await gains(() => market.reserve(bob, offer, 1n))).to.deep.equal([0n, -1n, 0n]);
    });

    it("counts its references, so that buyers who prepare at the same time both land, and none chooses", async () => {
      await market.allow(carol);
      const fields = { orderId: offer.orderId, amount: AMOUNT };
      const prepare = ({ address: from }) => on.client.prepare("orderbook/reserve", { ...fields, from });
      const [bobs, carols] = [await prepare(bob), await prepare(carol)];
      expect(bobs).not.to.have.property("reference");
      await sendAll(on.chain, carol, carols.transactions);
      await sendAll(on.chain, bob, bobs.transactions);
      const [first, second] = [await market.reservation(carols), await market.reservation(bobs)];
      expect(first.reference).to.match(/^[A-Z\d]{18}$/);
      const next = BigInt(referencesIn(first.reference)[0]) + 1n;
      expect(second.reference).to.equal(referenceOf(toBeHex(next, 15)));
      await refused(market.reservation({ reservationId: referenceOf(toBeHex(next + 1n, 15)) }), "unknown_reservation");
    });

    it("takes no more than is on offer, nor less than the smallest fill, but sells a smaller remainder whole", async () => {
      const refuse = async (amount, code) => {
        await refused(market.reserve(bob, offer, amount), code);
        await refused(market.rawReserve(bob, offer, amount), code);
      };
      await refuse(100n * UNIT + 1n, "insufficient_liquidity");
      await refuse(10n * UNIT - 1n, "below_min_fill");
      await market.reserve(bob, offer, 97n * UNIT);
      await refuse(2n * UNIT, "below_min_fill");
      await market.reserve(bob, offer, 3n * UNIT);
      await refuse(1n, "insufficient_liquidity");
      await refused(market.rawReserve(bob, offer, 0n), "zero_amount");
    });

    it("takes none on an order that is cancelled or has expired", async () => {
      const expiring = await market.offer(alice, { expiresAt: (await on.now()) + 600 });
      const earlier = await market.reserve(bob, expiring);
      await market.cancel(alice, offer);
      await on.advanceTime(601);
      for (const [it, code] of [
        [offer, "order_closed"],
        [expiring, "order_expired"],
      ]) {
        await refused(market.reserve(bob, it), code);
        await refused(market.rawReserve(bob, it, AMOUNT), code);
      }
      expect(await gains(() => market.fill(bob, earlier))).to.deep.equal([0n, AMOUNT + BOND, 0n]);
    });

    it("is made once for one nonce, even after the first has ended", async () => {
      const nonce = newNonce();
      const deal = await market.reserve(bob, offer, AMOUNT, { nonce });
      await refused(market.rawReserve(bob, offer, AMOUNT, { nonce }), "reservation_exists");
      await market.end(bob, "give-up", deal);
      await refused(market.rawReserve(bob, offer, AMOUNT, { nonce }), "reservation_exists");
      const copied = await market.reserve(carol, offer, AMOUNT, { nonce, buyer: bob.address });
      expect(copied.reservationId).not.to.equal(deal.reservationId);
    });

    it("is not made for a buyer who could never spend the tokens", async () => {
      const nobody = on.chain.match({ evm: () => ZeroAddress, solana: () => PublicKey.default.toBase58() });
      for (const buyer of [nobody, market.token, on.manifest.contracts.orderbook]) {
        await refused(market.reserve(bob, offer, AMOUNT, { buyer }), "invalid_recipient");
        await refused(market.rawReserve(bob, offer, AMOUNT, { buyer }), "invalid_recipient");
      }
    });

    it("keeps its tokens from a seller who cancels under it, and is still filled", async () => {
      const deal = await market.reserve(bob, offer);
      expect(await gains(() => market.cancel(alice, offer))).to.deep.equal([75n * UNIT, 0n, 0n]);
      await refused(market.cancel(alice, offer), "order_closed");
      await refused(market.end(alice, "give-up", deal), "not_buyer");
      await refused(market.end(alice, "lapse", deal), "reservation_live");
      expect(await gains(() => market.fill(bob, deal))).to.deep.equal([0n, AMOUNT + BOND, 0n]);
      expect(await market.order(offer)).to.include({ status: "cancelled", filled: `${AMOUNT}`, reserved: "0" });
    });

    it("is released by the seller alone, to its buyer, with the bond", async () => {
      const deal = await market.reserve(bob, offer, AMOUNT, { buyer: carol.address });
      for (const wallet of [bob, carol]) await refused(market.end(wallet, "release", deal), "not_seller");
      expect(await gains(() => market.end(alice, "release", deal))).to.deep.equal([0n, 0n, AMOUNT + BOND]);
      expect(await market.reservation(deal)).to.include({ status: "released" });
      expect(await market.order(offer)).to.include({ status: "partially-filled", filled: `${AMOUNT}` });
    });

    it("is given up by its buyer alone: at once it costs almost nothing, and the amount is back on offer", async () => {
      const deal = await market.reserve(bob, offer);
      await refused(market.end(carol, "give-up", deal), "not_buyer");
      const [sellers, buyers] = await gains(() => market.end(bob, "give-up", deal));
      expect(sellers).to.equal(0n);
      expect(Number(buyers)).to.be.within(0.999 * Number(BOND), Number(BOND));
      expect(await market.reservation(deal)).to.include({ status: "given-up" });
      expect(await market.order(offer)).to.include({ status: "open", available: `${100n * UNIT}` });
    });

    it("forfeits the bond with the time held, and to nobody, even if its buyer is the seller", async () => {
      const [half, whole] = [await market.reserve(alice, offer), await market.reserve(bob, offer)];
      await market.cancel(alice, offer);
      await on.advanceTime((WINDOW + GRACE_SECONDS) / 2);
      const [refund] = await gains(() => market.end(alice, "give-up", half));
      expect(Number(refund - AMOUNT)).to.be.within(0.499 * Number(BOND), 0.5 * Number(BOND));
      await on.advanceTime(WINDOW + GRACE_SECONDS);
      expect(await gains(() => market.end(bob, "give-up", whole))).to.deep.equal([AMOUNT, 0n, 0n]);
    });

    it("lapses from its deadline, by anyone, and then returns a cancelled order's rest", async () => {
      const deal = await market.reserve(bob, offer);
      await market.cancel(alice, offer);
      await on.advanceTime(WINDOW + GRACE_SECONDS - 120);
      await refused(market.end(carol, "lapse", deal), "reservation_live");
      await on.advanceTime(120);
      expect(await gains(() => market.end(carol, "lapse", deal))).to.deep.equal([AMOUNT, 0n, 0n]);
      expect(await market.reservation(deal)).to.include({ status: "lapsed" });
    });

    it("ends once", async () => {
      // The second keeps the escrow from running dry, which would refuse a second payout by itself.
      const [deal] = [await market.reserve(bob, offer), await market.reserve(bob, offer)];
      await on.advanceTime(WINDOW + GRACE_SECONDS);
      await market.end(carol, "lapse", deal);
      await refused(market.end(carol, "lapse", deal), "reservation_ended");
      await refused(market.end(bob, "give-up", deal), "reservation_ended");
      await refused(market.end(alice, "release", deal), "reservation_ended");
      await refused(market.fill(bob, deal), "reservation_ended");
      await refused(market.end(bob, "lapse", { reservationId: newNonce().slice(0, 32) }), "unknown_reservation");
    });
  });
}
