import { expect } from "chai";
import { SECRET } from "../rollup/books.ts";
import { Rig, soundKey } from "../rollup/rig.ts";
import { backstage, tUSD, useVisits } from "./visit.ts";

describe("the console's rollup", function () {
  this.timeout(600_000);
  const open = useVisits();

  it("deposits, has a transfer accepted once though its answer is lost, withdraws, and lists the batches", async () => {
    const on = await backstage("evm-local");
    const [operator, alice, bob] = [await on.actor(), await on.actor(), await on.actor()];
    const rig = await Rig.open(on, operator, await soundKey());
    const { rollupId } = rig;
    const { entries } = await rig.join(bob, tUSD(5));
    await on.client.confirm((await rig.apply(...entries)).hash);
    await on.client.request(`rollup/${rollupId}/start`, { secret: SECRET, minFee: tUSD(0.01) });
    const spendable = async ({ address }) =>
      BigInt((await on.client.read("rollup/balance", { rollupId, owner: address })).spendable);

    const visit = await open(on, "rollup", alice);
    await visit.connect();
    await visit.fill("Move funds", { Amount: "100" });
    await visit.approve("Deposit");
    await visit.shown(visit.card("Your balance").locator("dt:text('Spendable') + dd:text('100 tUSD')"));

    await visit.page.getByRole("radio", { name: "Transfer" }).check();
    await visit.fill("Move funds", { Amount: "30", Recipient: operator.address });
    await visit.approve("Transfer");
    expect(await visit.alert("unknown_recipient")).to.include("must deposit into this rollup first");

    const loseTheAnswer = (route) => route.fetch().then(() => route.abort());
    await visit.page.route("**/operations", loseTheAnswer, { times: 1 });
    await visit.fill("Move funds", { Recipient: bob.address });
    expect(await visit.approve("Transfer")).to.deep.equal([
      `Transfer 30 tUSD to ${bob.address}, for a fee of 0.01 tUSD`,
    ]);
    await visit.alert("relayer_unavailable");
    const throttled = { status: 429, json: { error: { code: "rate_limited", message: "too many requests" } } };
    await visit.page.route("**/operations", (route) => route.fulfill(throttled), { times: 1 });
    await visit.approve("Transfer");
    await visit.alert("rate_limited");
    await visit.fill("Move funds", { Recipient: bob.address.toLowerCase() });
    await visit.approve("Transfer");
    await visit.sees("Accepted: Transfer 30 tUSD");
    await visit.sees("69.99 tUSD", "Your balance");
    expect([await spendable(alice), await spendable(bob)]).to.deep.equal([tUSD(69.99), tUSD(35)]);

    await visit.page.getByRole("radio", { name: "Withdraw" }).check();
    await visit.fill("Move funds", { Amount: "9.98" });
    expect(await visit.approve("Withdraw")).to.deep.equal([
      `Withdraw 9.98 tUSD to ${alice.address}, for a fee of 0.01 tUSD`,
    ]);
    await visit.sees("Withdrawal", "Your balance");
    expect(await spendable(alice)).to.equal(tUSD(60));

    await visit.sees("1 open, 1 deposit", "Batches");
    await visit.fitsAPhone("rollup");
    await on.client.request(`rollup/${rollupId}/stop`, { secret: SECRET });
  });

  it("has the wallet replace a key that is on another device, and keeps the new one over a reload", async () => {
    const on = await backstage("solana-local");
    const [operator, alice] = [await on.actor(), await on.actor()];
    const rig = await Rig.open(on, operator, await soundKey());
    const { rollupId } = rig;
    const holder = await rig.join(alice, tUSD(5));
    await on.client.confirm((await rig.apply(...holder.entries)).hash);
    await on.client.request(`rollup/${rollupId}/start`, { secret: SECRET, minFee: 0 });

    const visit = await open(on, "rollup", alice);
    await visit.connect();
    expect((await visit.approve("Use this browser"))[0]).to.match(/^Let a new key, and no other, spend/);
    await visit.sees("Confirmed: Let a new key");
    await visit.page.reload();
    await visit.page.getByRole("radio", { name: "Withdraw" }).check();
    await visit.sees("You are account 0", "Your balance");
    await visit.fill("Move funds", { Amount: "1" });
    await visit.approve("Withdraw");
    await visit.sees("Accepted: Withdraw 1 tUSD");
    await on.client.request(`rollup/${rollupId}/stop`, { secret: SECRET });
  });
});
