import { expect } from "chai";
import { chains } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { newToken } from "../support/tokens.ts";
import { Market } from "./market.ts";

/** For each currency: a price, what exactly 2 tokens cost, what one base unit more costs, and what 1.5 tokens cost. */
const PRICES = {
  JPY: ["151.5", "303", "304", "228"],
  USD: ["1.005", "2.01", "2.02", "1.51"],
  KWD: ["0.3075", "0.615", "0.616", "0.462"],
};

for (const on of chains) {
  describe(`prices on ${on.name}`, () => {
    let alice;
    before(on.openForRules);
    before(async () => {
      alice = await on.actor();
    });

    for (const decimals of [6, 9, 18]) {
      it(`are exact, and rounded for the seller, for a token with ${decimals} decimals`, async () => {
        const one = 10n ** BigInt(decimals);
        const market = new Market(on, await newToken(on, decimals, [alice], 18n * one));
        await market.allow(alice);
        for (const [currency, [price, ...expected]] of Object.entries(PRICES)) {
          const offer = await market.offer(alice, {
            amount: 55n * (one / 10n) + 2n,
            currency,
            price,
            minFill: 100,
            bond: 1,
          });
          const deals = [];
          for (const amount of [2n * one, 2n * one + 1n, (3n * one) / 2n, 1n])
            deals.push(await market.reserve(alice, offer, amount));
          const dust = deals.pop();
          expect(deals.map(({ reservation }) => reservation.toPay)).to.deep.equal(expected);
          expect(dust.reservation.fiatAmount, "no amount is free").to.equal("1");
          expect(dust.order).to.include({ price, decimals });
          if (currency === "KWD") await market.fill(alice, deals[1]);
        }
      });
    }

    it("are not set for a token with more than 24 decimals", async () => {
      const market = new Market(on, await newToken(on, 25, [alice], 10n ** 9n));
      await refused(market.offer(alice), "unsupported_token");
      await refused(market.rawCreate(alice), "unsupported_token");
    });
  });
}
