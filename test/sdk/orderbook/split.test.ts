import { expect } from "chai";
import * as fc from "fast-check";
import { costOf, MAX_LEGS, splitOver, sumOf } from "../../../sdk/orderbook/split.ts";

const order = (price, available, minFill = 1) => ({
  ...{ rate: `${price * 10 ** 9}`, decimals: 0 },
  ...{ available: `${available}`, minFill: `${minFill}` },
});
const split = (orders, amount) =>
  splitOver(orders, BigInt(amount))?.map((leg) => [orders.indexOf(leg.order), Number(leg.amount)]);

describe("splitting an amount over orders", () => {
  it("takes the best first", () => {
    expect(split([order(1, 30), order(2, 30), order(3, 30)], 50)).to.deep.equal([
      [0, 30],
      [1, 20],
    ]);
  });

  it("takes less of the best, to reach the next one's smallest fill", () => {
    expect(split([order(1, 45), order(2, 100, 20)], 50)).to.deep.equal([
      [0, 30],
      [1, 20],
    ]);
  });

  it("passes over an order whose smallest fill is too large, and buys a small remainder whole", () => {
    expect(split([order(1, 100, 60), order(2, 5, 20), order(3, 100)], 50)).to.deep.equal([
      [1, 5],
      [2, 45],
    ]);
  });

  it("gives nothing where the orders fall short, or too many are needed", () => {
    expect(split([order(1, 30)], 31)).to.equal(undefined);
    expect(split(Array(20).fill(order(1, 1)), MAX_LEGS + 1)).to.equal(undefined);
  });

  it("gives only legs that the contracts take, and the cheapest where no smallest fill is in the way", async () => {
    const count = (max) => fc.integer({ min: 1, max });
    const books = fc.tuple(fc.array(fc.tuple(count(9), count(40), count(30)), { maxLength: 8 }), count(150));
    let splits = 0;
    for (const [rows, amount] of await fc.sample(books, { seed: 1, numRuns: 1000 })) {
      rows.sort(([a], [b]) => a - b);
      const legs = splitOver(
        rows.map((row) => order(...row)),
        BigInt(amount),
      );
      for (const {
        order: { available, minFill },
        amount: part,
      } of legs ?? [])
        expect(Number(part)).to.be.within(Math.min(available, minFill), Number(available));
      if (legs)
        expect(
          sumOf(legs, (leg) => leg.amount),
          `${++splits}`,
        ).to.equal(BigInt(amount));

      const units = rows.flatMap(([price, available]) => Array(available).fill(BigInt(price)));
      const free = splitOver(
        rows.map(([price, available]) => order(price, available)),
        BigInt(amount),
      );
      const best = units.length < amount ? undefined : sumOf(units.slice(0, amount), (price) => price);
      expect(free && sumOf(free, costOf)).to.equal(best);
    }
    expect(splits).to.be.above(200);
  });
});
