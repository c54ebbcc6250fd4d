// Nothing that others do, or leave undone, keeps a sequencer from its queue or an owner from paying.
import { expect } from "chai";
import { memoryJournal } from "../../../sdk/client/journal.ts";
import { RollupAccount } from "../../../sdk/rollup/account.ts";
import { asRemote, dishonest } from "../../support/dishonest.ts";
import { eventually } from "../../support/eventually.ts";
import { refused } from "../../support/refusal.ts";
import { useSequencer } from "./rig.ts";

for (const name of ["evm-local", "solana-local"]) {
  describe(`a sequenced rollup on ${name}`, () => {
    const { rig, start, open } = useSequencer(name);
    const forceExit = ({ rollupId }, { wallet }) => rig.direct.send(wallet, "rollup/force-exit", { rollupId });
    const claimable = async (rollup, { wallet }) => (await rollup.read("member", { owner: wallet.address })).claimable;

    it("has a budget of its own, and keeps half of it for the queue", async () => {
      const budget = 10n ** 20n;
      const relayer = await start({ sender: { dailyBudget: 1 }, sequencer: { dailyBudgets: { [name]: budget } } });
      await refused(relayer.record(), "budget_exceeded");
      const rollup = await open(relayer.network);
      const alice = await rollup.join(100);
      await rollup.reaches("final", await rollup.pay(alice, alice, 1, { fee: 1 }));

      const spend = "update spending set spent = spent + $1::numeric where budget = 'sequencer' returning spent";
      expect(await rig.database.query(spend, [`${budget / 2n}`])).to.have.length(1);
      await refused(rollup.pay(alice, alice, 1), "budget_exceeded", /budget for payments/);
      await forceExit(rollup, alice);
      await eventually(async () => (await claimable(rollup, alice)) === "99");
    });

    /** A withdrawal that the sequencer accepts and withholds, and then its signer's exit. */
    async function withheldAndVoided() {
      const rollup = await open((await start()).network);
      const [alice, withheld] = [await rollup.join(100), []];
      const lie = (path, body, ask) =>
        path.endsWith("/operations") && withheld.push(body) === 1 ? { status: "pending" } : ask();
      const own = { deployment: rig.manifest, node: rig.rpcUrl };
      const account = await rollup.account(alice, dishonest(asRemote(rollup.via.relayer.url), lie).network(name, own));
      const operation = await account.withdraw({ amount: 60 });
      await forceExit(rollup, alice);
      return { rollup, alice, account, operation, withheld };
    }

    it("lets an owner pay after a refusal, though nobody waited for the payment that an exit voided", async () => {
      const { rollup, alice, account } = await withheldAndVoided();
      await eventually(async () => (await claimable(rollup, alice)) === "100");
      await account.deposit(70);
      await refused(account.withdraw({ amount: 71 }), "insufficient_balance");
      expect(await rollup.reaches("final", await account.withdraw({ amount: 5 }))).to.include({ nonce: 0 });
    });

    it("tells an owner that an exit has voided a withheld payment, whose nonce the next one then has", async () => {
      const { rollup, account, operation, withheld } = await withheldAndVoided();
      await refused(account.waitUntilFinal(operation), "operation_void");

      await account.deposit(70);
      await refused(rollup.send(withheld[0]), "wrong_account_key");
      const next = await account.withdraw({ amount: 5 });
      expect(await rollup.reaches("final", next)).to.include({ nonce: 0, amount: "5" });
      await rollup.expectBalances(65);
    });

    it("goes on with a new device's key, and drops what can no longer be paid", async () => {
      const rollup = await open((await start()).network);
      const alice = await rollup.join(100);
      const paid = await rollup.pay(alice, alice, 1, { fee: 1 });
      await rollup.reaches("final", paid);
      const stolen = await rollup.sign(alice, alice, 90, { kind: "withdraw" });
      const fresh = await RollupAccount.connect(rollup.via, alice.wallet, rollup.rollupId, { keys: memoryJournal() });
      await fresh.replaceKey();
      await refused(rollup.send(stolen), "wrong_account_key");
      await rollup.reaches("final", await fresh.withdraw({ amount: 9 }));
      await rollup.expectBalances(90);

      // As one that 0.1.0 accepted is stored.
      await rig.database.query(
        `insert into rollup_operations (network, rollup_id, account, nonce, recipient, recipient_owner, key, signed, after_entry)
         values ($1, $2, 0, 2, 0, '', 1, $3::text::json, 0)`,
        [name, rollup.rollupId, JSON.stringify({ kind: "withdraw", account: 0, to: 0, amount: "2", fee: "0" })],
      );
      expect(await rollup.status({ account: 0, nonce: 2 })).to.include({ status: "dropped" });
      expect(await fresh.withdraw({ amount: 2 })).to.include({ nonce: 2, status: "pending" });
    });

    it("keeps its lease, and answers, while it loads its tree", async () => {
      const { database } = rig;
      const [query, asked, released] = [database.query, Promise.withResolvers(), Promise.withResolvers()];
      database.query = async (text, values) => {
        if (text.includes("from rollup_subtrees")) await Promise.all([asked.resolve(), released.promise]);
        return query.call(database, text, values);
      };
      const rollup = await open((await start()).network);
      try {
        const [alice, renewals] = [await rollup.join(100), new Set()];
        await asked.promise;
        await eventually(
          async () =>
            renewals.add((await database.query("select held_until::text from sequencers"))[0].held_until).size > 2,
        );
        expect(await rollup.pay(alice, alice, 1, { fee: 1 })).to.include({ status: "pending" });
      } finally {
        database.query = query;
        released.resolve();
      }
      await rollup.reaches("final", { account: 0, nonce: 0 });
    });
  });
}
