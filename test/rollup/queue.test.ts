import { expect } from "chai";
import { FIELD_ORDER } from "../../sdk/crypto/field.ts";
import { proofWords, readProof } from "../../sdk/groth16/proof.ts";
import { memberAccounts, rollupAddress, tokenAccounts } from "../../sdk/rollup/accounts.ts";
import { fitsTransaction } from "../../sdk/rollup/actions/submit.ts";
import { erc20 } from "../../sdk/tokens/erc20.ts";
import { associatedAddress, TOKEN_PROGRAM } from "../../sdk/tokens/spl.ts";
import { chains } from "../support/chains.ts";
import { refused } from "../support/refusal.ts";
import { newToken } from "../support/tokens.ts";
import { deposit, exit, newHolder, opening } from "./books.ts";
import { freezeWithClock, rawOpen } from "./raw.ts";
import { DELAY, ENTRY_FEE, forgeableKey, Rig } from "./rig.ts";

const DAY = 86_400;

for (const on of chains) {
  describe(`a rollup's terms and queue on ${on.name}`, () => {
    let operator, ann, ben, cat;
    const open = (changes, key = forgeableKey()) => Rig.open(on, operator, key, changes);
    /** Past the SDK's own checks. */
    const rawDeposit = ({ rollupId, terms }, wallet, amount, key) =>
      on.sendRaw(wallet, {
        evm: (chain) => [
          { to: terms.token, data: erc20.encodeFunctionData("approve", [chain.contract("rollup").address, amount]) },
          key === undefined
            ? { ...chain.contract("rollup").call("deposit", rollupId, amount), value: ENTRY_FEE }
            : { ...chain.contract("rollup").call("join", rollupId, key, amount), value: 2n * ENTRY_FEE },
        ],
        solana(chain) {
          const mint = { address: terms.token, program: TOKEN_PROGRAM };
          const accounts = {
            ...memberAccounts(chain, rollupId, wallet.address),
            ...tokenAccounts(chain, rollupId, mint),
          };
          const source = associatedAddress(mint, wallet.address);
          return [
            chain
              .program("rollup")
              .instruction(key === undefined ? "deposit" : "join", { ...accounts, source }, { key, amount }),
          ];
        },
      });
    const rawSubmit = ({ rollupId }, { proof, sequence, newRoot, operations }) => {
      const args = { sequence, newRoot, operations, proof: proofWords(readProof(proof)) };
      return on.sendRaw(operator, {
        evm: (chain) => [chain.contract("rollup").call("submit", rollupId, ...Object.values(args))],
        solana: (chain) => [
          chain.program("rollup").instruction("submit", { rollup: rollupAddress(chain, rollupId) }, args),
        ],
      });
    };

    before(on.openForRules);
    before(async () => {
      [operator, ann, ben, cat] = [await on.actor(), await on.actor(), await on.actor(), await on.actor()];
    });

    it("refuses terms that could not work, and the same terms twice", async () => {
      for (const changes of [{ depth: 0 }, { depth: 31 }, { delay: 30 * 86_400 + 1 }])
        await refused(open(changes), "invalid_terms");
      await refused(open({}, forgeableKey(0)), "invalid_terms");
      await refused(open({ keyId: `0x${"11".repeat(32)}` }), "unknown_key");
      const nonce = `0x${"01".repeat(32)}`;
      await (await open({ nonce })).join(ann, 10n);
      await refused(open({ nonce }), "rollup_exists");
      await refused(on.client.send(ann, "rollup/force-exit", { rollupId: nonce }), "unknown_rollup");
      await refused(on.client.read("rollup/state", { rollupId: nonce }), "unknown_rollup");
    });

    it("refuses, on chain, no least deposit, no delay, no entry fee and a lock outside the field", async () => {
      const { terms } = await open();
      for (const [changes, code] of [
        [{ minDeposit: 0 }, "invalid_terms"],
        [{ delay: 0 }, "invalid_terms"],
        [{ entryFee: 0 }, "invalid_terms"],
        [{ lock: FIELD_ORDER }, "input_out_of_field"],
      ])
        await refused(on.sendRaw(operator, rawOpen(operator.address, { ...terms, ...changes })), code);
    });

    it("takes no entry that the circuit would refuse", async () => {
      const rig = await open({ depth: 1 });
      for (const key of [0n, 1n << 208n]) await refused(rawDeposit(rig, ann, 10n, key), "invalid_account_key");
      await refused(rawDeposit(rig, ann, 9n, 1n), "below_min_deposit");
      await refused(rawDeposit(rig, ann, 10n), "unknown_account");
      await refused(rig.send(ann, "force-exit"), "unknown_account");
      await refused(rig.send(ann, "deposit", { amount: 10 }), "invalid_account_key");
      await rig.join(ann, 10n);
      await refused(rawDeposit(rig, ann, 10n, 1n), "account_exists");
      await refused(rig.send(ann, "deposit", { amount: 10, key: 1 }), "wrong_account_key");
      await rig.join(ben, 10n);
      await refused(rawDeposit(rig, cat, 10n, 1n), "rollup_full");
      await refused(
        rawDeposit(rig, ann, on.chain.match({ evm: () => 2n ** 112n, solana: () => 2n ** 64n }) - 20n),
        "amount_too_large",
      );
    });

    it("bounds an account's waiting deposits, and always has room for its exit", async () => {
      const rig = await open();
      const alice = await rig.join(ann, 10n);
      for (let i = 0; i < 7; i++) await rawDeposit(rig, ann, 10n);
      await refused(rawDeposit(rig, ann, 10n), "too_many_waiting");
      await rig.send(ann, "force-exit");
      await refused(rig.send(ann, "force-exit"), "already_exiting");
      expect(await rig.member(alice)).to.include({ queued: "80", isExiting: true });

      const ten = deposit(alice, 10n);
      await rig.apply(opening(alice), ten, ten, ten);
      await rig.apply(ten, ten, ten, ten);
      await rig.apply(ten, exit(alice, 80n));
      expect(await rig.member(alice)).to.include({ queued: "0", claimable: "80", isExiting: false });
      await rig.send(ann, "force-exit");
      await rig.apply(exit(alice, 0n));
    });

    it("takes a proof once, though its batch leaves the root as it was", async () => {
      const rig = await open();
      await rig.apply(...(await rig.join(ann, 10n)).entries);
      const { input, fields } = rig.plan([{ kind: "transfer", account: 0, to: 0, amount: 0n, fee: 0n }]);
      const again = { ...fields, newRoot: input.oldRoot, proof: rig.proofOf({ ...input, newRoot: input.oldRoot }) };
      await rig.submit(again);
      await refused(rig.submit({ ...again, sequence: 3 }), "invalid_proof");
    });

    it("takes 256 waiting deposits, whatever else waits, and then still an exit and a new key", async () => {
      const rig = await open({ depth: 6 });
      const holders = [await rig.join(ann, 10n), await rig.join(ben, 10n)];
      await rig.apply(...holders.flatMap(({ entries }) => entries));
      await rig.send(ann, "force-exit");
      const wallets = [];
      while (wallets.length < 32) wallets.push(await on.actor());
      const fill = async (wallet) => {
        await rig.send(wallet, "deposit", { amount: 10, key: 1 });
        for (let more = 7; more > 0; more--) await rig.send(wallet, "deposit", { amount: 10 + more });
      };
      await Promise.all(wallets.map(fill));
      expect(await rig.state()).to.include({ queueHead: 4, queueTail: 5 + 32 + 256 });
      await refused(rawDeposit(rig, ann, 10n), "too_many_waiting");
      await rig.send(ben, "force-exit");
      await rig.replaceKey(holders[1]);
    });

    it("makes each entry pay, and pays the operator only for those that a batch took", async () => {
      const rig = await open();
      const [alice, bob] = [await rig.join(ann, 10n), await rig.join(ben, 10n)];
      await rig.expectEntryFees(operator, 0);
      await rig.apply(...alice.entries, ...bob.entries);
      await rig.expectEntryFees(ann, 0);
      await rig.expectEntryFees(operator, 4);
      await rig.expectEntryFees(operator, 0);

      const before = await rig.coinsHeld();
      for (const amount of [10n, 0n, 0n]) {
        await rig.send(ann, "force-exit");
        await rig.apply(exit(alice, amount));
      }
      await rig.apply((await rig.replaceKey(bob)).entry);
      await rig.send(ben, "deposit", { amount: 10 });
      expect((await rig.coinsHeld()) - before).to.equal(5n * ENTRY_FEE);
      await rig.expectEntryFees(operator, 4);
    });

    it("gives back, once, the fees of the entries that a freeze left waiting", async () => {
      const rig = await open();
      const alice = await rig.join(ann, 10n);
      await rig.apply(...alice.entries);
      await rig.send(ann, "deposit", { amount: 10 });
      await rig.send(ann, "force-exit");
      await rig.replaceKey(alice);
      await rig.join(ben, 10n);
      await rig.expectEntryFees(ann, 0);
      await rig.freeze();
      for (const [wallet, entries] of [
        [cat, 0],
        [ann, 3],
        [ann, 0],
        [ben, 2],
        [operator, 2],
        [operator, 0],
      ])
        await rig.expectEntryFees(wallet, entries);
    });

    it("cannot be frozen while it advances by an entry a minute, though its entries have waited longer than the delay", async () => {
      const rig = await open();
      const [alice, bob] = [await rig.join(ann, 10n), await rig.join(ben, 10n)];
      await rig.send(ann, "force-exit");
      const { deadline } = await rig.state();
      await on.advanceTime(DELAY - 30);
      await rig.apply(...alice.entries);
      expect(await rig.state()).to.include({ deadline: deadline + 120 });
      await on.advanceTime(120);
      await refused(rig.send(cat, "freeze"), "not_overdue");
      await rig.apply(...bob.entries);
      await on.advanceTime(120);
      await refused(rig.send(cat, "freeze"), "not_overdue");
      await on.advanceTime(60);
      await rig.send(cat, "freeze");
    });

    it("lets the entries before an exit add at most a week to its wait, however many they are", async () => {
      const rig = await open();
      const [alice, bob] = [await rig.join(ann, 10n), await rig.join(ben, 10n)];
      await rig.apply(...alice.entries, ...bob.entries);
      await rig.send(ann, "force-exit");
      const { deadline } = await rig.state();
      // Where ten days' entries before it would leave the clock.
      const freezeAt = (time) => freezeWithClock(on, rig, ann, deadline - DELAY + 10 * DAY, time);
      expect(await freezeAt(deadline + 7 * DAY - 1)).to.equal("NotOverdue");
      expect(await freezeAt(deadline + 7 * DAY)).to.equal("accepted");
    });

    it("lets no operator save up time by being quick", async () => {
      const rig = await open();
      const [alice, bob] = [await rig.join(ann, 10n), await rig.join(ben, 10n)];
      await rig.send(ann, "force-exit");
      await rig.apply(...alice.entries, ...bob.entries);
      await rig.freeze();
    });

    it("takes a full batch of any kind within 350,000 gas or 120,000 compute units", async () => {
      const [rig, holders, costs] = [await open(), [], []];
      const each = async (line) => {
        const lines = [];
        for (const [i, holder] of holders.entries()) lines.push(await line(holder, holders[(i + 1) % 4]));
        costs.push((await rig.apply(...lines)).cost.units);
      };
      for (const wallet of [ann, ben, cat, operator]) holders.push(await rig.join(wallet, 100n));
      for (const pair of [holders.slice(0, 2), holders.slice(2)])
        costs.push((await rig.apply(...pair.flatMap(({ entries }) => entries))).cost.units);
      await each((from, to) => rig.signed("withdraw", from, to, 5n, { fee: 1n }));
      await each((it) => rig.send(it.wallet, "deposit", { amount: 10 }).then(() => deposit(it, 10n)));
      await each(async (it) => (await rig.replaceKey(it)).entry);
      await each((it) => rig.send(it.wallet, "force-exit").then(() => exit(it, 104n)));
      expect(Math.max(...costs)).to.be.at.most(on.chain.match({ evm: () => 350_000, solana: () => 120_000 }));
    });

    it("takes entries only in the queue's order and as they are, whatever the proof", async () => {
      const rig = await open();
      const [alice, bob] = [await rig.join(ann, 100n), await rig.join(ben, 20n)];
      const [[opens, funds], [bobOpens, bobFunds]] = [alice.entries, bob.entries];
      const wrong = [
        [opens, bobOpens, bobFunds],
        [funds],
        [deposit(alice, 0n)],
        [bobOpens],
        [opens, { ...funds, amount: 101n }],
        [opens, { ...funds, account: 1 }],
        [opens, { ...funds, fee: 1n }],
        [opens, { ...funds, to: 1 }],
        [opens, exit(alice, 0n)],
        [{ ...opens, amount: 1n }],
      ];
      for (const lines of wrong) await refused(rig.apply(...lines), "queue_mismatch");
      await refused(rig.apply({ ...opens, key: bob.key }), "invalid_proof");
      await rig.apply(opens, funds, bobOpens, bobFunds);
      await refused(rig.apply(funds), "queue_mismatch");
    });

    it("refuses a batch that is empty, too long, of no kind, or with a root outside the field", async () => {
      const rig = await open();
      const { fields } = await rig.prove([]);
      const line = { kind: 4, account: 0, to: 0, amount: 0n, fee: 0n };
      for (const operations of [[], Array(5).fill(line), [{ ...line, kind: 0 }], [{ ...line, kind: 7 }]])
        await refused(rawSubmit(rig, { ...fields, operations }), "invalid_batch");
      await refused(
        rawSubmit(rig, { ...fields, operations: [line], newRoot: fields.newRoot + FIELD_ORDER }),
        "input_out_of_field",
      );
    });

    it("lets a forgeable key take no more than its own accounts hold", async () => {
      const [rig, other] = [await open(), await open()];
      await other.join(ben, 500n);
      const alice = await rig.join(ann, 100n);
      await rig.apply(...alice.entries);
      await rig.join(cat, 300n);
      const withdraw = (amount, changes) => ({ kind: "withdraw", account: 0, to: 0, amount, fee: 0n, ...changes });
      await refused(rig.apply(withdraw(101n)), "pool_exceeded");
      await refused(rig.apply(withdraw(0n, { fee: 101n })), "pool_exceeded");
      await refused(rig.apply(withdraw(1n, { to: 5 })), "unknown_account");
    });

    it("takes a batch of 16, and knows how many members one has room for", async () => {
      const rig = await open({ token: await newToken(on, 18, [ann], 2n ** 63n) }, forgeableKey(16));
      const alice = await rig.join(ann, 2n ** 63n);
      const pay = { kind: "transfer", account: 0, to: 0, amount: 2n ** 62n, fee: 1n };
      await rig.apply(...alice.entries, ...Array(14).fill(pay));
      expect(await rig.state()).to.include({ fees: "14" });
      const openings = Array.from({ length: 16 }, (_, i) => opening(newHolder(i)));
      expect(fitsTransaction(on.chain, openings)).to.equal(on.family === "evm");
      expect(fitsTransaction(on.chain, openings.slice(0, 8))).to.equal(true);
    });
  });
}
