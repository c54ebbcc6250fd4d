// The ways in which a person takes funds back from someone else's hands.
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "chai";
import { randomNonce } from "../../sdk/parsing/schema.ts";
import { exit, SECRET } from "../rollup/books.ts";
import { Rig, soundKey } from "../rollup/rig.ts";
import { backstage, tUSD, useVisits } from "./visit.ts";

describe("the console's ways out", function () {
  this.timeout(600_000);
  const open = useVisits();

  it("revokes a session key and an operator, and releases a lock past its deadline", async () => {
    const on = await backstage("solana-local");
    const { client, token } = on;
    const [chain, owner, operator] = [await client.chain(), await on.actor(), await on.actor()];
    await client.send(owner, "vault/deposit", { token, amount: tUSD(50) });
    await client.send(owner, "vault/approve-operator", { token, operator: operator.address, limit: tUSD(30) });
    const grant = { token, limit: tUSD(5), actions: ["withdraw"], recipients: [owner.address] };
    const expiresAt = (await chain.now()) + 3600;
    await client.send(owner, "vault/grant-session", { ...grant, sessionKey: operator.address, expiresAt });
    // The stack is shared, so its clock is waited for, not moved.
    const deadline = (await chain.now()) + 20;
    const lock = { token, owner: owner.address, lockId: randomNonce(), amount: tUSD(20), deadline };
    await client.send(operator, "vault/lock", lock);

    const visit = await open(on, "vault", owner);
    await visit.connect();
    await visit.approve("Revoke");
    await visit.button("Revoke").waitFor({ state: "detached" });
    const { items } = await client.read("vault/operators", { owner: owner.address });
    expect(items.map(({ limit }) => limit)).to.deep.equal(["0"]);

    await visit.page.getByRole("radio", { name: "Session keys" }).check();
    await visit.approve("Revoke");
    await visit.sees("No session key may move your funds");

    while ((await chain.now()) <= deadline) await sleep(500);
    await visit.page.getByRole("radio", { name: "Locks" }).check();
    await visit.approve("Release");
    await visit.sees("None of your funds are locked");
    const balance = await client.read("vault/balance", { owner: owner.address, token });
    expect(balance).to.include({ locked: "0", available: `${tUSD(50)}` });
  });

  it("forces an exit from a rollup, and claims it to the wallet", async () => {
    const on = await backstage("solana-local");
    const [operator, owner] = [await on.actor(), await on.actor()];
    const rig = await Rig.open(on, operator, await soundKey());
    const before = await on.inWallet(owner);
    const holder = await rig.join(owner, tUSD(5));
    await on.client.confirm((await rig.apply(...holder.entries)).hash);
    await on.client.request(`rollup/${rig.rollupId}/start`, { secret: SECRET, minFee: 0 });

    const visit = await open(on, "rollup", owner);
    await visit.connect();
    await visit.page.getByText("Is the operator ignoring you?").click();
    await visit.approve("Force an exit");
    await visit.sees("Your exit is waiting for a batch");
    await on.client.confirm((await rig.apply(exit(holder, tUSD(5)))).hash);
    await visit.approve("Claim to wallet");
    await visit.button("Claim to wallet").waitFor({ state: "detached" });
    expect(await on.inWallet(owner)).to.equal(before);
    await on.client.request(`rollup/${rig.rollupId}/stop`, { secret: SECRET });
  });
});
