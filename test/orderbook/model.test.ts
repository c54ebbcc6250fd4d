import { expect } from "chai";
import * as fc from "fast-check";
import { GRACE_SECONDS } from "../../sdk/orderbook/shapes.ts";
import { chains } from "../support/chains.ts";
import { blockingToken } from "./blocking.ts";
import { Market } from "./market.ts";
import { BookModel } from "./model.ts";

const SEED = Number(process.env.SEED ?? 1);
const STEPS = Number(process.env.STEPS ?? 120);
const FUNDS = 10 ** 6;
/** A reservation can lapse after two of these, and not after one, however long the run takes. */
const TICK = 100_000;
const PAYMENT_WINDOW = 1.5 * TICK - GRACE_SECONDS;

/** Mostly about what is still open, and by whoever may; now and then not. */
function nextAction(model, users, draws) {
  const pick = (list) => list[draws.pop() % list.length];
  const mostly = (usual, others) => (draws.pop() % 6 > 0 && usual) || pick(others);
  const upTo = (most) => 1 + (draws.pop() % most);
  const order = mostly(pick(model.orders.filter((it) => model.available(it) > 0)), model.orders);
  const live = model.reservations.filter(({ status }) => status === "live");
  const reservation = mostly(pick(live), model.reservations);
  const create = () => ["create", pick(users), { amount: 40 + upTo(600), minFill: 30 + upTo(70), bond: upTo(3) }];
  const reserve = () => {
    if (!order) return create();
    const amount = pick([upTo(80), upTo(160), upTo(160), upTo(800), model.available(order) || 1]);
    return ["reserve", pick(users), { order, amount, buyer: pick(users) }];
  };
  const cancel = () => (order ? ["cancel", mostly(order.seller, users), order] : create());
  const end = (action, by) => () => (reservation ? [action, mostly(by(), users), reservation] : reserve());
  const waiting = pick(model.reservations.filter(({ unclaimed }) => unclaimed));
  if (waiting && upTo(4) === 1) return ["claim", mostly(waiting.unclaimed.by, users), waiting];
  const anyone = () => pick(users);
  return pick([
    ...[create, create, reserve, reserve, reserve, reserve, reserve, reserve, reserve, cancel],
    ...[end("fill", anyone), end("release", () => reservation.order.seller), end("give-up", () => reservation.buyer)],
    ...[end("lapse", anyone), end("lapse", anyone), () => ["wait"]],
  ])();
}

for (const on of chains) {
  describe(`a seeded run of the order book on ${on.name}`, () => {
    before(on.open);

    it(`holds just what it owes, and agrees with a plain model and the index, for ${STEPS} steps (SEED=${SEED})`, async function () {
      this.timeout(STEPS * 5000);
      const wallets = [await on.actor(), await on.actor(), await on.actor()];
      const users = wallets.map(({ address }) => address);
      const token = await blockingToken(on, wallets, BigInt(FUNDS));
      const market = new Market(on, token.address);
      for (const wallet of wallets) await market.allow(wallet);
      const model = new BookModel(1.5 * TICK);
      const made = (it, result) => Object.assign(it, { orderId: result.orderId, payee: result.payee }) && result.sent;
      const perform = {
        create: async (wallet, it) => {
          const { amount, minFill, bond } = it;
          return made(it, await market.offer(wallet, { amount, minFill, bond, paymentWindow: PAYMENT_WINDOW }));
        },
        reserve: async (wallet, it) => {
          it.deal = await market.reserve(wallet, it.order, it.amount, { buyer: it.buyer });
          // Or giving up in the same second would return the whole bond.
          await on.advanceTime(1);
          return it.deal.sent;
        },
        cancel: (wallet, it) => market.cancel(wallet, it),
        fill: (wallet, it) => market.fill(wallet, it.deal),
      };

      async function compare(order) {
        expect(Number(await market.held(wallets)), "the tokens held").to.equal(model.owed() + model.forfeited);
        for (const wallet of wallets)
          expect(Number(await market.wallets.inWallet(wallet))).to.equal(
            FUNDS + (model.gains.get(wallet.address) ?? 0),
          );
        const onChain = await market.order(order);
        expect([onChain.available, onChain.reserved, onChain.filled].map(Number)).to.deep.equal([
          model.available(order),
          model.sum(order, "live"),
          model.sum(order, "filled", "released"),
        ]);
        const { items } = await on.client.read("orderbook/orders", { token: market.token, limit: 500 });
        expect(items).to.have.length(model.orders.length);
        expect(items, "the index").to.deep.include({ ...onChain, hasPayee: false });
        const indexed = await on.client.read("orderbook/reservations", { orderId: order.orderId, limit: 500 });
        const own = model.reservations.filter((it) => it.order === order).toReversed();
        const expected = ({ deal, status, unclaimed }) => ({
          ...deal.reservation,
          status,
          ...(unclaimed && { unclaimedBy: unclaimed.by }),
        });
        expect(indexed.items).to.deep.equal(own.map(expected));
      }

      const [succeeded, refusals] = [new Set(), new Set()];
      /** With the party blocked that the action pays beside its sender, if it is another. */
      async function stepBlocking(action, from, it) {
        const other = { release: it.buyer, "give-up": it.order?.seller, lapse: it.order?.seller }[action];
        if (!other || other === from) return step(action, from, it);
        model.blocked = other;
        await token.setBlocked(other, true);
        await step(action, from, it);
        model.blocked = undefined;
        await token.setBlocked(other, false);
      }
      async function step(action, from, it) {
        const reasons = model.attempt(action, from, it);
        const wallet = wallets[users.indexOf(from)];
        const sending = perform[action]?.(wallet, it) ?? market.end(wallet, action, it.deal);
        const outcome = await sending.catch((error) => error);
        if (reasons.length > 0) {
          expect(outcome.code, action).to.be.oneOf(reasons);
          return refusals.add(outcome.code);
        }
        expect(outcome.hash, `${action}: ${outcome.message}`).to.be.a("string");
        succeeded.add(action);
        await on.client.confirm(outcome.hash);
        await compare(it.order ?? it);
      }
      async function wait(seconds) {
        model.now += seconds;
        await on.advanceTime(seconds);
      }

      const draws = fc.array(fc.noBias(fc.nat()), { minLength: 24, maxLength: 24 });
      for (const drawn of await fc.sample(draws, { seed: SEED, numRuns: STEPS })) {
        const [action, from, it] = nextAction(model, users, drawn);
        await (action === "wait" ? wait(TICK) : (drawn[0] % 3 > 0 ? stepBlocking : step)(action, from, it));
      }
      // A run that only ever fails would agree with anything.
      expect([...succeeded]).to.have.length(8);
      expect([...refusals]).to.have.length.of.at.least(6);

      // The sellers can get everything out by themselves.
      await wait(2 * TICK);
      for (const order of model.orders) await step("cancel", order.seller, order);
      for (const it of model.reservations) if (it.status === "live") await step("lapse", it.order.seller, it);
      for (const it of model.reservations) if (it.unclaimed) await step("claim", it.unclaimed.by, it);
      expect(Number(await market.held(wallets))).to.equal(model.forfeited);
    });
  });
}
