import { expect } from "chai";
import { FIELD_ORDER } from "../../sdk/crypto/field.ts";
import { chains } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { ATTESTOR, Market, newNonce, newPayee, UNIT, WINDOW } from "./market.ts";

/** Terms as the contracts take them, and as the SDK does where that differs. */
const BAD_TERMS = [
  ["zero_amount", { amount: 0n }, null],
  ["invalid_currency", { currency: "EURO" }],
  ["invalid_currency", { currency: "eur" }, { currency: "ZZZ" }],
  ["invalid_currency", { currency: "E1R" }],
  ["invalid_method", { method: "" }],
  ["invalid_method", { method: "SEPA" }],
  ["invalid_method", { method: "x".repeat(33) }],
  ["invalid_price", { rate: 0n }, { price: "0" }],
  ["invalid_min_fill", { minFill: 0n }, null],
  ["invalid_min_fill", { minFill: 100n * UNIT + 1n }],
  ["invalid_bond", { bond: 0n }, null],
  ["invalid_bond", { bond: UNIT / 2n + 1n }],
  ["invalid_window", { paymentWindow: 899 }],
  ["invalid_window", { paymentWindow: 14 * 86_400 + 1 }],
  ["invalid_deadline", { expiresAt: 1_700_000_000n }],
  ["input_out_of_field", { payee: FIELD_ORDER }],
  ["amount_too_large", { rate: 2n ** 48n * 10n ** 7n }, { price: "1000000000000" }],
  ["amount_too_large", { rate: 2n ** 128n - 1n }, null],
];

for (const on of chains) {
  describe(`orders on ${on.name}`, () => {
    const market = new Market(on);
    let alice, bob;
    before(on.openForRules);
    before(async () => {
      [alice, bob] = [await on.actor(), await on.actor()];
    });

    it("escrows the amount, and shows the terms", async () => {
      const expiresAt = (await on.now()) + 9000;
      let offer;
      const gains = await market.gains([alice], async () => (offer = await market.offer(alice, { expiresAt })));
      expect(gains).to.deep.equal([-100n * UNIT]);
      expect(await market.order(offer)).to.deep.equal({
        ...{ orderId: offer.orderId, seller: alice.address, status: "open", token: market.token, decimals: 6 },
        ...{ amount: "100000000", filled: "0", reserved: "0", available: "100000000", minFill: "10000000" },
        ...{ currency: "EUR", price: "0.92", rate: "92000000000", method: "sepa", bond: "200000" },
        ...{ paymentWindow: WINDOW, expiresAt, payee: `${market.terms(offer.payee).payee}`, attestor: ATTESTOR },
        requestId: null,
      });
      expect(offer.sent.events[0]).to.containSubset({ name: "OrderCreated", fields: { orderId: offer.orderId } });
    });

    it("lists a seller's orders from the chain, a page at a time", async () => {
      const seller = await on.actor();
      const ids = [];
      for (let i = 0; i < 3; i++) ids.push((await market.offer(seller)).orderId);
      const page = (cursor) => on.client.read("orderbook/orders-of", { seller: seller.address, limit: 2, cursor });
      const first = await page();
      const second = await page(first.nextCursor);
      expect([...first.items, ...second.items].map(({ orderId }) => orderId)).to.have.members(ids);
      expect(second.nextCursor).to.equal(null);
    });

    it("is cancelled once, by its seller alone, and returns the tokens", async () => {
      const offer = await market.offer(alice);
      await refused(market.cancel(bob, offer), "not_seller");
      expect(await market.gains([alice], () => market.cancel(alice, offer))).to.deep.equal([100n * UNIT]);
      expect(await market.order(offer)).to.include({ status: "cancelled", available: "0" });
      await refused(market.cancel(alice, offer), "order_closed");
      await refused(market.cancel(alice, { orderId: newNonce() }), "unknown_order");
    });

    it("is made once for one nonce, so that a retry escrows nothing more", async () => {
      await market.allow(alice);
      const terms = market.terms(newPayee(), { nonce: newNonce() });
      await market.send(alice, "create", terms);
      await refused(market.send(alice, "create", terms), "order_exists");
    });

    it("refuses bad terms by name, in the SDK and on chain", async () => {
      await market.allow(alice);
      for (const [code, onChain, inSdk = onChain] of BAD_TERMS) {
        await refused(market.rawCreate(alice, onChain), code);
        if (inSdk) await refused(market.offer(alice, inSdk), code);
      }
      await market.rawCreate(alice, {
        paymentWindow: 900,
        method: "x".repeat(32),
        minFill: 100n * UNIT,
        bond: 5n * UNIT,
      });
    });

    it("refuses the coin itself, a price as a float, and more than the wallet holds", async () => {
      await refused(market.offer(alice, { token: "native" }), "unsupported_token", /wrap the coin/);
      await refused(market.offer(alice, { price: 0.92 }), "invalid_number", /price/);
      await refused(market.offer(alice, { amount: 10n ** 6n * UNIT }), "insufficient_wallet_balance");
    });
  });
}
