import { expect } from "chai";
import { RelayerClient } from "../../../sdk/client/relayer-client.ts";
import { chains, solana } from "../../support/chains.ts";
import { subscribe } from "../../support/feed.ts";
import { http } from "../../support/http.ts";
import { refused } from "../../support/refusal.ts";
import { statementsOn } from "../../support/statements.ts";
import { HOUR, Vaults } from "../../support/vaults.ts";

for (const on of chains) {
  describe(`sponsored actions on ${on.name}`, () => {
    const vaults = new Vaults(on);
    let relayer, statement, rich;
    const post = (path, ...rest) => http(`${on.url}/v1/${on.name}/relay/${path}`, ...rest);
    const authorize = (wallet, action, fields) =>
      on.client.authorize(wallet, `vault/${action}`, { token: vaults.token, ...fields });
    const relay = async (action, fields) => relayer.waitForJob(await on.client.relay(`vault/${action}`, fields));
    const gasless = async (wallet, action, fields) => relay(action, await authorize(wallet, action, fields));

    /** A wallet with tokens in its vault, and no coin. */
    async function penniless(amount, token = vaults.token) {
      const wallet = on.stranger();
      await vaults.send(rich, "transfer", { token, amount, to: wallet.address });
      return wallet;
    }

    before(on.open);
    before(async () => {
      [relayer, rich] = [new RelayerClient(on.url), await vaults.owner(100_000)];
      statement = await statementsOn(on.client, rich);
    });

    it("records a proof with a fee key, through a job of the fixed shape", async () => {
      const { status, headers, body: job } = await post("verifier/record", statement());
      expect([status, headers.get("location")]).to.deep.equal([202, `/v1/jobs/${job.id}`]);
      expect(job).to.include({ name: "verifier/record", status: "queued", startedAt: null, result: null, error: null });
      const { statementId, hash, cost, events } = await relayer.waitForJob(job);
      const record = await on.client.read("verifier/record", { statementId });
      expect(record.recorder).to.be.oneOf(on.accounts.feeKeys.map(({ address }) => address));
      expect(await on.client.status(hash)).to.deep.include({ cost, events });

      const { createdAt, startedAt, finishedAt, updatedAt } = await relayer.job(job.id);
      expect([createdAt <= startedAt, startedAt <= finishedAt, updatedAt]).to.deep.equal([true, true, finishedAt]);
    });

    it("gives the same job for the same request under one key, at once or later, and refuses another body", async () => {
      const [fields, options] = [statement(), { idempotencyKey: crypto.randomUUID() }];
      const jobs = await Promise.all([1, 2, 3, 4].map(() => on.client.relay("verifier/record", fields, options)));
      expect(new Set(jobs.map(({ id }) => id)).size).to.equal(1);
      await relayer.waitForJob(jobs[0]);
      const reordered = Object.fromEntries(Object.entries(fields).reverse());
      const again = await post("verifier/record", reordered, { "idempotency-key": `"${options.idempotencyKey}"` });
      expect(again.body).to.include({ id: jobs[0].id, status: "succeeded" });
      await refused(on.client.relay("verifier/record", statement(), options), "idempotency_conflict");
      expect((await post("verifier/record", fields, { "idempotency-key": "two words" })).body.error.code).to.equal(
        "invalid_request",
      );
    });

    it("pays for a statement once, whatever the proof's bytes", async () => {
      const fields = statement();
      const job = await on.client.relay("verifier/record", fields);
      expect((await on.client.relay("verifier/record", fields)).id).to.equal(job.id);
      await refused(on.client.relay("verifier/record", statement(fields.publicInputs, "other")), "duplicate_job");
      const proved = statement();
      await on.client.send(rich, "verifier/record", proved);
      await refused(on.client.relay("verifier/record", proved), "already_recorded");
    });

    it("makes no job of what would fail, or of an action that is not listed", async () => {
      await refused(on.client.relay("verifier/record", { ...statement(), publicInputs: ["1"] }), "invalid_proof");
      await refused(
        on.client.relay("verifier/record", { ...statement(), keyId: `0x${"11".repeat(32)}` }),
        "unknown_key",
      );
      await refused(on.client.relay("vault/deposit", { token: vaults.token, amount: 1 }), "not_found");
      const padded = statement();
      padded.proof.note = "x".repeat(20_000);
      await refused(on.client.relay("verifier/record", padded), "too_large");
      await refused(relayer.job(crypto.randomUUID()), "unknown_job");
      await refused(relayer.job("' or 1=1"), "unknown_job");
    });

    it("withdraws and transfers for an owner who has no gas", async () => {
      const [alice, bob] = [await penniless(1000), on.stranger()];
      await gasless(alice, "transfer", { amount: 300, to: bob.address });
      const { events, hash } = await gasless(alice, "withdraw", { amount: 200 });
      expect(events.at(-1).fields).to.include({ actor: alice.address, amount: "200" });
      await vaults.expect(alice, 500);
      await vaults.expect(bob, 300);
      expect([await vaults.inWallet(alice), await on.chain.balance(alice.address)]).to.deep.equal([200n, 0n]);
      await on.client.confirm(hash);
      expect((await on.client.read("vault/balances", { owner: alice.address })).items[0].total).to.equal("500");
    });

    it("unwraps the coin for such an owner", async () => {
      await vaults.send(rich, "deposit", { token: "native", amount: 10 ** 7 });
      const alice = await penniless(10 ** 7, "native");
      await gasless(alice, "withdraw", { token: "native", amount: 10 ** 7 });
      expect(await on.chain.balance(alice.address)).to.equal(10n ** 7n);
    });

    it("acts for a session key, within its grant", async () => {
      const [owner, bot, shop] = [await vaults.owner(1000), on.stranger(), on.stranger()];
      const grant = { sessionKey: bot.address, limit: 100, actions: ["transfer"], recipients: [shop.address] };
      await vaults.send(owner, "grant-session", { ...grant, expiresAt: (await on.now()) + HOUR });
      const fields = { owner: owner.address, amount: 60, to: shop.address };
      const [first, second] = [await authorize(bot, "transfer", fields), await authorize(bot, "transfer", fields)];
      await relay("transfer", first);
      await refused(relay("transfer", second), "session_limit_exceeded");
      await refused(authorize(bot, "withdraw", { ...fields, amount: 1 }), "action_not_allowed");
      await vaults.expect(shop, 60);
    });

    it("runs one authorization once, and two equal ones twice", async () => {
      const alice = await penniless(100);
      const both = await Promise.all([1, 2].map(() => authorize(alice, "withdraw", { amount: 10 })));
      const results = await Promise.all([...both, ...both].map((fields) => relay("withdraw", fields)));
      expect(new Set(results.map(({ hash }) => hash)).size).to.equal(2);
      await vaults.expect(alice, 80);
    });

    it("refuses an authorization with other fields than were signed, or from another", async () => {
      const [alice, eve] = [await penniless(100), on.stranger()];
      const fields = await authorize(alice, "withdraw", { amount: 10 });
      const code = on === solana ? "invalid_authorization" : "invalid_signature";
      for (const change of [{ amount: 11 }, { to: eve.address }, { from: eve.address, owner: alice.address }])
        await refused(relay("withdraw", { ...fields, ...change }), code);
      await refused(
        relay("withdraw", { ...fields, authorization: undefined }),
        "invalid_request",
        /authorization: is required/,
      );
      await refused(authorize(alice, "withdraw", { amount: 101 }), "insufficient_balance");
      await vaults.expect(alice, 100);
    });

    it("tells an anonymous WebSocket only of the jobs that it names", async () => {
      const before = await subscribe(on.url, { module: "jobs" });
      const [job, other] = [
        await on.client.relay("verifier/record", statement()),
        await on.client.relay("verifier/record", statement()),
      ];
      const client = await subscribe(on.url, { module: "jobs", job: job.id, cursor: before.messages[0].cursor });
      await relayer.waitForJob(other);
      await client.first((message) => message.job?.status === "succeeded");
      expect(client.ofType("job").map((it) => `${it.job.id} ${it.job.status}`)).to.deep.equal(
        ["queued", "running", "succeeded"].map((status) => `${job.id} ${status}`),
      );
      expect(before.ofType("job")).to.deep.equal([]);
      await Promise.all([before.leave(), client.leave()]);
    });
  });
}
