import { expect } from "chai";
import { runRead } from "../../../sdk/modules/perform.ts";
import { eventually } from "../../support/eventually.ts";
import { subscribe } from "../../support/feed.ts";
import { http } from "../../support/http.ts";
import { refused } from "../../support/refusal.ts";
import { story } from "../../support/story.ts";
import { chains, evm } from "./stack.ts";

const lockId = `0x${"07".repeat(32)}`;

for (const on of chains) {
  describe(`the vault's index on ${on.name}`, () => {
    const step = story();
    let alice, bob, tvlBefore, client, last;
    before(on.open);
    before(async () => {
      [alice, bob] = await Promise.all([on.owner(), on.owner()]);
      tvlBefore = await on.tvl();
      client = await subscribe(on.url, { network: on.name });
      const [owner, deadline] = [alice.address, Math.floor(Date.now() / 1000) + 3600];
      await on.send(alice, "deposit", { amount: 1000 });
      await on.send(alice, "transfer", { amount: 100, to: bob.address });
      await on.send(alice, "approve-operator", { operator: bob.address, limit: 500 });
      await on.send(bob, "lock", { owner, lockId, amount: 300, deadline });
      await on.send(bob, "unlock", { owner, lockId, amount: 50 });
      await on.send(bob, "settle", { owner, lockId, amount: 200, to: bob.address });
      last = await on.send(alice, "withdraw", { amount: 25 });
    });
    after(() => client.leave());

    step("gives each side's balance, and the total", async () => {
      expect(await on.balance(alice)).to.deep.equal({ token: on.token, total: "675", locked: "50", available: "625" });
      expect(await on.balance(bob)).to.deep.equal({ token: on.token, total: "300", locked: "0", available: "300" });
      expect(await on.tvl()).to.equal(tvlBefore + 975n);
      const nothing = await on.client.read("vault/balances", { owner: on.stranger().address });
      expect(nothing).to.deep.equal({ items: [], nextCursor: null });
    });

    step("gives each side's history, newest first", async () => {
      const expected = ["withdrawal 25", "settlement-out 200", "unlock 50", "lock 300", "transfer-out 100"];
      expect(await on.history(alice)).to.deep.equal([...expected, "deposit 1000"]);
      expect(await on.history(bob)).to.deep.equal(["settlement-in 200", "transfer-in 100"]);
      const { items } = await on.client.read("vault/transactions", { owner: alice.address, token: on.token });
      expect(items[0]).to.include({ hash: last.hash, token: on.token, actor: alice.address, lockId: null });
      expect(items[1]).to.include({ counterparty: bob.address, actor: bob.address, lockId });
      const other = await on.client.read("vault/transactions", { owner: alice.address, token: bob.address });
      expect(other.items).to.deep.equal([]);
    });

    step("pages a history without a gap or a repeat while it grows", async () => {
      const carol = await on.owner(1);
      for (const amount of [2, 3, 4]) await on.send(carol, "deposit", { amount });
      const page = (cursor) => on.client.read("vault/transactions", { owner: carol.address, limit: 2, cursor });
      const first = await page();
      await on.send(carol, "deposit", { amount: 5 });
      const second = await page(first.nextCursor);
      expect([...first.items, ...second.items].map(({ amount }) => amount)).to.deep.equal(["4", "3", "2", "1"]);
      expect(second.nextCursor).to.equal(null);
    });

    step("pages balances and totals by token", async () => {
      await on.send(bob, "deposit", { token: "native", amount: 7 });
      for (const [name, fields] of [
        ["vault/balances", { owner: bob.address }],
        ["vault/tvl", {}],
      ]) {
        const first = await on.client.read(name, { ...fields, limit: 1 });
        const rest = await on.client.read(name, { ...fields, cursor: first.nextCursor });
        expect(rest.items).to.have.length.above(0);
        expect([...first.items, ...rest.items]).to.deep.equal((await on.client.read(name, fields)).items);
      }
    });

    step("refuses a bad address, cursor or limit, each by its code", async () => {
      const cases = {
        nobody: "invalid_address",
        [`${alice.address}/transactions?token=%00`]: "invalid_address",
        [`${alice.address}/transactions?cursor=1-99999999999999999999`]: "invalid_cursor",
        [`${alice.address}?cursor=%00`]: "invalid_cursor",
        "tvl?limit=0": "invalid_limit",
        "tvl?limit=501": "invalid_limit",
        "tvl?limit=1.5": "invalid_limit",
        "tvl?limit=1&limit=2": "invalid_limit",
        "tvl?page=2": "invalid_request",
      };
      for (const [path, code] of Object.entries(cases)) {
        const { status, body } = await http(`${on.url}/v1/${on.name}/vault/${path}`);
        expect([status, body.error?.code], path).to.deep.equal([400, code]);
      }
      await refused(runRead(on.chain, "vault/tvl", {}), "needs_relayer");
    });

    step("tells the WebSocket of each event, balance and total", async () => {
      await client.first(({ type, total }) => type === "total" && total === `${tvlBefore + 975n}`);
      const own = (type) => client.ofType(type).filter((it) => (it.fields ?? it).owner === alice.address);
      const names = ["Deposited", "Transferred", "OperatorApproved", "Locked", "Unlocked", "Settled", "Withdrawn"];
      expect(own("event").map(({ name }) => name)).to.deep.equal(names);
      expect(own("balance").at(-1)).to.include(await on.balance(alice));
    });

    step("is the same after a reindex, which a filtered client hears of before any event comes again", async () => {
      const state = () => Promise.all([on.balance(alice), on.history(alice), on.history(bob), on.tvl()]);
      const [before, query] = [await state(), { address: alice.address }];
      const cursor = await (await subscribe(on.url, query)).leave();
      await on.indexer.rebuild();
      expect(await state()).to.deep.equal(before);
      const returning = await subscribe(on.url, { ...query, cursor });
      await returning.first(({ name }) => name === "Withdrawn");
      expect(returning.messages[1]).to.include({ type: "reset", network: on.name, reason: "reindex" });
      expect(returning.ofType("event")).to.have.length(7);
      await returning.leave();
    });
  });
}

describe("the vault's index in an EVM reorg", () => {
  before(evm.open);

  it("takes back balances, history and the total, and tells a client that was away", async () => {
    const [alice, bob] = [await evm.owner(100), evm.stranger()];
    const [tvl, fork] = [await evm.tvl(), await evm.chain.rpc("evm_snapshot")];
    await evm.send(alice, "deposit", { amount: 50 });
    await evm.send(alice, "transfer", { amount: 120, to: bob.address });
    const cursor = await (await subscribe(evm.url)).leave();
    await evm.chain.rpc("evm_revert", fork);
    await evm.chain.rpc("anvil_mine", "0x10");
    await eventually(async () => (await evm.balance(alice)).total === "100");

    expect(await evm.history(alice)).to.deep.equal(["deposit 100"]);
    expect([await evm.balance(bob), await evm.history(bob), await evm.tvl()]).to.deep.equal([undefined, [], tvl]);
    const client = await subscribe(evm.url, { cursor, address: alice.address });
    expect(await client.first(({ type }) => type === "balance")).to.include({ total: "100" });
    expect(client.ofType("undone").map(({ name }) => name)).to.deep.equal(["Transferred", "Deposited"]);
    await client.leave();
  });
});
