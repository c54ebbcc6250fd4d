/** The order book's rules, in plain numbers. `attempt` gives the reasons to refuse, and changes nothing if there are any. */
export class BookModel {
  orders = [];
  reservations = [];
  /** What each address has gained. */
  gains = new Map();
  now = 0;
  /** An address that the token refuses to pay. */
  blocked;
  /** What is left of bonds, for good. */
  forfeited = 0;

  /** `wait` is how long after it is made a reservation can lapse. */
  constructor(wait) {
    this.wait = wait;
  }

  available(order) {
    return order.isCancelled ? 0 : order.amount - this.sum(order, "filled", "released") - this.sum(order, "live");
  }

  sum(order, ...statuses) {
    const own = this.reservations.filter((it) => it.order === order && statuses.includes(it.status));
    return own.reduce((sum, { amount }) => sum + amount, 0);
  }

  /** From the orders and reservations, and not from the payments: the test compares the two. */
  owed() {
    const live = this.reservations.filter(({ status }) => status === "live");
    const offered = this.orders.reduce((sum, order) => sum + this.available(order), 0);
    const unclaimed = this.reservations.reduce((sum, it) => sum + (it.unclaimed?.amount ?? 0), 0);
    return live.reduce((sum, { amount, bond }) => sum + amount + bond, offered + unclaimed);
  }

  attempt(action, from, it) {
    const { faults, apply } = this[action](from, it);
    const reasons = Object.keys(faults).filter((code) => faults[code]);
    if (reasons.length === 0) apply();
    return reasons;
  }

  create(from, order) {
    const apply = () => {
      this.orders.push(Object.assign(order, { seller: from }));
      this.#pay(from, -order.amount);
    };
    return {
      faults: { invalid_min_fill: order.minFill > order.amount, invalid_bond: 20 * order.bond > order.minFill },
      apply,
    };
  }

  cancel(from, order) {
    const apply = () => {
      this.#pay(from, this.available(order));
      order.isCancelled = true;
    };
    return { faults: { not_seller: from !== order.seller, order_closed: this.#isClosed(order) }, apply };
  }

  reserve(from, reservation) {
    const { order, amount } = reservation;
    const faults = {
      order_closed: this.#isClosed(order),
      insufficient_liquidity: amount > this.available(order),
      below_min_fill: amount < order.minFill && amount !== this.available(order),
    };
    const apply = () => {
      const bond = Math.ceil((order.bond * amount) / order.minFill);
      this.reservations.push(Object.assign(reservation, { status: "live", bond, deadline: this.now + this.wait }));
      this.#pay(from, -bond);
    };
    return { faults, apply };
  }

  fill(_from, it) {
    return this.#ending(it, "filled", {});
  }

  release(from, it) {
    return this.#ending(it, "released", { not_seller: from !== it.order.seller });
  }

  "give-up"(from, it) {
    return this.#ending(it, "given-up", { not_buyer: from !== it.buyer });
  }

  lapse(_from, it) {
    return this.#ending(it, "lapsed", { reservation_live: this.now < it.deadline });
  }

  claim(from, it) {
    const apply = () => {
      this.#pay(from, it.unclaimed.amount);
      it.unclaimed = undefined;
    };
    return { faults: { nothing_to_claim: it.unclaimed?.by !== from }, apply };
  }

  #payOrWithhold(reservation, address, amount) {
    if (address === this.blocked) reservation.unclaimed = { by: address, amount };
    else this.#pay(address, amount);
  }

  #ending(it, status, faults) {
    const { order, amount, buyer, bond } = it;
    const apply = () => {
      it.status = status;
      if (status === "filled" || status === "released") return this.#payOrWithhold(it, buyer, amount + bond);
      // The chain's clock is always a little past the model's.
      const left = status === "given-up" ? Math.max(0, it.deadline - this.now - 1) : 0;
      const refund = Math.floor((bond * left) / this.wait);
      this.forfeited += bond - refund;
      this.#pay(buyer, refund);
      if (order.isCancelled) this.#payOrWithhold(it, order.seller, amount);
    };
    return { faults: { ...faults, reservation_ended: it.status !== "live" }, apply };
  }

  #isClosed(order) {
    return order.isCancelled || this.sum(order, "filled", "released") === order.amount;
  }

  #pay(address, amount) {
    this.gains.set(address, (this.gains.get(address) ?? 0) + amount);
  }
}
