import { expect } from "chai";
import { sharePayee } from "../../../sdk/orderbook/payee-exchange.ts";
import { ATTESTOR, Market, UNIT } from "../../orderbook/market.ts";
import { chains } from "../../support/chains.ts";
import { subscribe } from "../../support/feed.ts";
import { refused } from "../../support/refusal.ts";
import { story } from "../../support/story.ts";
import { newToken } from "../../support/tokens.ts";

const STRANGER = `0x${"77".repeat(20)}`;
/** In the order in which they are made. Each is of 100 tokens for euros by sepa, but for what it says. */
const BOOK = {
  dear: { price: "10.5" },
  cheap: { price: "0.9" },
  later: { price: "0.9", method: "wise" },
  fair: { price: "2", paymentWindow: 7200 },
  dollars: { price: "0.8", currency: "USD" },
  cancelled: { price: "0.1" },
  unshared: { price: "0.2" },
  untrusted: { price: "0.3", attestor: STRANGER },
  greedy: { price: "0.4", bond: UNIT / 2n },
  expired: { price: "0.5" },
};

for (const on of chains) {
  describe(`the relayer's order book on ${on.name}`, () => {
    const step = story();
    let market, alice, bob, feed;
    const offers = {};
    const nameOf = ({ orderId }) => Object.keys(offers).find((name) => offers[name].orderId === orderId);
    const page = (filters) => on.client.read("orderbook/orders", { token: market.token, ...filters });
    const list = async (filters) => (await page(filters)).items.map(nameOf);
    const quote = (amount, more) =>
      on.client.read("orderbook/quote", {
        token: market.token,
        currency: "EUR",
        attestor: ATTESTOR,
        amount,
        maxBond: 2n * UNIT,
        ...more,
      });
    const legsOf = ({ legs }) => legs.map(({ order, amount }) => `${nameOf(order)} ${BigInt(amount) / UNIT}`);

    before(on.open);
    before(async () => {
      [alice, bob] = [await on.actor(), await on.actor()];
      market = new Market(on, await newToken(on, 6, [alice, bob], 10_000n * UNIT));
      feed = await subscribe(on.url, { module: "orderbook", address: market.token });
      await market.allow(alice);
      for (const [name, terms] of Object.entries(BOOK)) {
        const expiry = name === "expired" && { expiresAt: (await on.now()) + 600 };
        offers[name] = await market.offer(name === "fair" ? bob : alice, { ...terms, ...expiry });
        if (name !== "unshared") await sharePayee(on.client, offers[name].orderId, offers[name].payee);
      }
      await on.advanceTime(601);
      await market.cancel(alice, offers.cancelled);
      await market.end(alice, "release", await market.reserve(bob, offers.cheap, 20n * UNIT));
      await on.client.confirm((await market.reserve(bob, offers.cheap, 10n * UNIT)).sent.hash);
    });
    after(() => feed.leave());

    step("lists the best price first, and of equal prices the oldest, across pages", async () => {
      const names = [];
      for (let cursor; cursor !== null; ) {
        const { items, nextCursor } = await page({ currency: "EUR", limit: 2, cursor });
        names.push(...items.map(nameOf));
        cursor = nextCursor;
      }
      expect(names.join(" ")).to.equal("cancelled unshared untrusted greedy expired cheap later fair dear");
    });

    step("filters by currency, method, status, seller and attestor", async () => {
      expect(await list({ currency: "usd" })).to.deep.equal(["dollars"]);
      expect(await list({ method: "wise,zelle" })).to.deep.equal(["later"]);
      expect(await list({ status: ["partially-filled", "cancelled"] })).to.deep.equal(["cancelled", "cheap"]);
      expect(await list({ seller: bob.address })).to.deep.equal(["fair"]);
      expect(await list({ attestor: STRANGER })).to.deep.equal(["untrusted"]);
      await refused(list({ status: "closed" }), "invalid_request", /status/);
      await refused(list({ method: "x' or '1" }), "invalid_method");
      await refused(list({ cursor: "1-1;" }), "invalid_cursor");
    });

    step("lists reservations by buyer, seller and status, newest first", async () => {
      const statuses = async (filters) =>
        (await on.client.read("orderbook/reservations", filters)).items.map(({ status }) => status);
      expect(await statuses({ buyer: bob.address })).to.deep.equal(["live", "released"]);
      expect(await statuses({ seller: alice.address, status: "released" })).to.deep.equal(["released"]);
      expect(await statuses({ seller: bob.address })).to.deep.equal([]);
    });

    step("quotes only what can be paid now, to a trusted attestor, for a bond in proportion", async () => {
      const answer = await quote(200n * UNIT);
      expect(legsOf(answer)).to.deep.equal(["cheap 70", "later 100", "fair 30"]);
      expect(answer).to.include({
        amount: `${200n * UNIT}`,
        fiatAmount: "21300",
        toPay: "213.00",
        bond: `${4n * UNIT}`,
      });
      expect(legsOf(await quote(75n * UNIT, { method: "sepa" }))).to.deep.equal(["cheap 65", "fair 10"]);
      expect(legsOf(await quote(50n * UNIT, { maxBond: undefined }))).to.deep.equal(["greedy 50"]);
      expect(legsOf(await quote(50n * UNIT, { minWindow: 3601 }))).to.deep.equal(["fair 50"]);
      await refused(quote(371n * UNIT), "insufficient_liquidity");
      await refused(quote(UNIT, { attestor: undefined }), "invalid_request", /attestor/);
    });

    step("tells subscribers how an order stands, and nothing of its payee", async () => {
      const { orderId, payee } = offers.cheap;
      const last = await feed.first(
        (it) => it.type === "order" && it.orderId === orderId && it.available === "70000000",
      );
      expect(last).to.include({ ...(await market.order({ orderId })), network: on.name, hasPayee: true });
      expect(JSON.stringify(feed.messages)).not.to.contain(payee.account).and.not.to.contain(payee.salt);
    });

    step("quotes what the chain then charges", async () => {
      for (const { order, amount, toPay } of (await quote(123_456_789n)).legs)
        expect((await market.reserve(bob, order, amount)).reservation.toPay).to.equal(toPay);
    });
  });
}
