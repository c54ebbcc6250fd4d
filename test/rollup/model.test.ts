// Safety rule 10, against a model that shares no code with the SDK's ledger.
import { expect } from "chai";
import { draws } from "../relayer/sender/chaos.ts";
import { chains } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { deposit, exit } from "./books.ts";
import { ENTRY_FEE, forgeableKey, Rig } from "./rig.ts";

const SEED = Number(process.env.SEED ?? 1);
const [STEPS, FREEZE_AT] = [75, 55];
const sum = (amounts) => amounts.reduce((a, b) => a + b, 0n);

for (const on of chains) {
  describe(`a rollup on ${on.name}, under random calls`, () => {
    before(on.openForRules);

    it(`holds just what it owes, and agrees with a plain model and the index (SEED=${SEED})`, async () => {
      const rig = await Rig.open(on, await on.actor(), forgeableKey());
      const random = draws(SEED, "rollup");
      const below = (count) => Math.floor(random() * count);
      const [users, queue, model] = [[], [], { fees: 0n, isFrozen: false, others: await rig.tokensHeld() }];
      for (let i = 0; i < 3; i++) {
        const user = {
          ...(await rig.join(await on.actor(), 100n)),
          balance: 100n,
          queued: 0n,
          claimable: 0n,
          nonce: 0,
          epoch: 0,
        };
        await rig.apply(...user.entries);
        users.push(user);
      }
      // The entries whose fees the operator may claim, and the coins that are not fees.
      Object.assign(model, { earned: 6, coins: (await rig.coinsHeld()) - 6n * ENTRY_FEE });

      function takeEntry() {
        const [user, amount, next] = queue.shift();
        model.earned++;
        if (next) {
          Object.assign(user, { key: next.key, secret: next.secret, isReplacingKey: false });
          return next.entry;
        }
        if (amount) {
          [user.queued, user.balance] = [user.queued - amount, user.balance + amount];
          return deposit(user, amount);
        }
        const whole = user.balance;
        Object.assign(user, { balance: 0n, claimable: user.claimable + whole, isExiting: false });
        return exit(user, whole);
      }
      function takePayment() {
        const [from, to, kind] = [users[below(3)], users[below(3)], below(3) ? "transfer" : "withdraw"];
        const spent = BigInt(below(Number(from.balance) + 1));
        const [fee, amount] = [spent / 10n, spent - spent / 10n];
        from.balance -= spent;
        to[kind === "transfer" ? "balance" : "claimable"] += amount;
        model.fees += fee;
        return rig.signed(kind, from, to, amount, { fee, nonce: from.nonce++ });
      }
      const pay = (wallet, action, due) =>
        due ? rig.expectPaid(wallet, action, due) : refused(rig.send(wallet, action), "nothing_to_claim");
      const moves = {
        async deposit(user, amount = BigInt(10 + below(90))) {
          const sending = rig.send(user.wallet, "deposit", { amount });
          if (queue.filter(([who, sized]) => who === user && sized).length === 8)
            return refused(sending, "too_many_waiting");
          await sending;
          user.queued += amount;
          queue.push([user, amount]);
        },
        async exit(user) {
          if (user.isExiting) return refused(rig.send(user.wallet, "force-exit"), "already_exiting");
          await rig.send(user.wallet, "force-exit");
          Object.assign(user, { isExiting: true, epoch: user.epoch + 1 });
          queue.push([user]);
        },
        async rekey(user) {
          if (user.isReplacingKey) return refused(rig.replaceKey(user), "key_waiting");
          queue.push([user, 0n, await rig.replaceKey(user)]);
          Object.assign(user, { isReplacingKey: true, epoch: user.epoch + 1 });
        },
        async earn() {
          await rig.expectEntryFees(rig.operator, model.earned);
          model.earned = 0;
        },
        async refund(user) {
          const unserved = model.isFrozen ? queue.filter(([who]) => who === user) : [];
          await rig.expectEntryFees(user.wallet, unserved.length);
          for (const entry of unserved) queue.splice(queue.indexOf(entry), 1);
        },
        batch: () =>
          rig.apply(
            ...Array.from({ length: 1 + below(4) }, () => (queue.length > 0 && below(2) ? takeEntry() : takePayment())),
          ),
        async claim(user) {
          const refund = model.isFrozen ? user.queued : 0n;
          await pay(user.wallet, "claim", user.claimable + refund);
          [user.claimable, user.queued] = [0n, user.queued - refund];
        },
        async collect() {
          await pay(rig.operator, "collect", model.fees);
          model.fees = 0n;
        },
        async leave(user) {
          const sending = rig.send(user.wallet, "leave", rig.leaving(user));
          if (!model.isFrozen || user.hasLeft) return refused(sending, user.hasLeft ? "already_left" : "not_frozen");
          await sending;
          Object.assign(user, { hasLeft: true, claimable: user.claimable + user.balance, balance: 0n });
        },
      };

      async function freeze() {
        await moves.deposit(users[0]);
        const { hash } = await rig.freeze();
        await on.client.confirm(hash);
        for (const { wallet, balance, nonce } of users)
          expect(await on.client.read("rollup/balance", { rollupId: rig.rollupId, owner: wallet.address })).to.include({
            balance: `${balance}`,
            nonce,
          });
        for (const user of users) expect(await rig.member(user)).to.include({ epoch: user.epoch });
        const { items } = await on.client.read("rollup/accounts", { rollupId: rig.rollupId });
        expect(items.map(({ key, epoch }) => [key, epoch])).to.deep.equal(
          users.map((it) => [`${it.key}`, it.epoch - Number(it.isExiting ?? 0) - Number(it.isReplacingKey ?? 0)]),
        );
        model.isFrozen = true;
      }
      for (let step = 0; step < STEPS; step++) {
        const names = [
          "claim",
          "collect",
          "leave",
          "earn",
          "refund",
          ...(model.isFrozen
            ? []
            : ["deposit", "deposit", "exit", "exit", "rekey", "rekey", "batch", "batch", "batch", "batch"]),
        ];
        await (step === FREEZE_AT ? freeze() : moves[names[below(names.length)]](users[below(3)]));
        const pooled = sum(users.map(({ balance }) => balance));
        const owed = pooled + model.fees + sum(users.map(({ queued, claimable }) => queued + claimable));
        expect((await rig.tokensHeld()) - model.others, `step ${step}`).to.equal(owed);
        const entries = BigInt(model.earned + queue.length);
        expect((await rig.coinsHeld()) - model.coins, `step ${step}`).to.equal(entries * ENTRY_FEE);
        expect(await rig.state(), `step ${step}`).to.include({
          held: `${owed}`,
          pooled: `${pooled}`,
          fees: `${model.fees}`,
        });
      }
    });
  });
}
