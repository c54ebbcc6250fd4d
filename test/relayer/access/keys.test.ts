import { expect } from "chai";
import { createApiKey, listApiKeys, revokeApiKey } from "../../../relayer/access/api-keys.ts";
import { publish } from "../../../relayer/feed/log.ts";
import { RelayerClient } from "../../../sdk/client/relayer-client.ts";
import { eventually } from "../../support/eventually.ts";
import { refusalOf, subscribe } from "../../support/feed.ts";
import { http } from "../../support/http.ts";
import { refused } from "../../support/refusal.ts";
import { settings } from "../../support/relayer.ts";
import { useRig } from "../sender/rig.ts";

describe("API keys", () => {
  const rig = useRig("evm-local");
  const start = ({ access, ...config } = {}, more = {}) =>
    rig.start({ config: { ...config, access: { anonymous: undefined, ...access } }, ...more });
  const bearer = ({ key }) => ({ authorization: `Bearer ${key}` });
  const limits = (changes) => ({ limits: { ...settings().limits, ...changes } });

  async function keyFor({ url }, terms) {
    const usual = { name: "shop", scopes: ["relay"], perMinute: 10 ** 6, budgets: { "evm-local": `${10n ** 18n}` } };
    const made = await createApiKey(rig.database, { ...usual, ...terms });
    const client = new RelayerClient(url, { token: made.key });
    return {
      ...made,
      client,
      record: (fields = rig.statement(), options) => client.network(rig.name).relay("verifier/record", fields, options),
    };
  }

  it("are needed for what the operator pays for, each with its scope", async () => {
    const it = await start();
    const { status, headers } = await http(`${it.url}/v1/evm-local/relay/verifier/record`, rig.statement());
    expect([status, headers.get("www-authenticate")]).to.deep.equal([401, "Bearer"]);
    await refused(it.client.request("/v1/jobs"), "unauthenticated");
    await refused((await keyFor(it, { scopes: ["prove"] })).record(), "forbidden", /scope relay/);
    const shop = await keyFor(it);
    await refused(shop.client.request("/v1/webhooks"), "forbidden", /scope webhooks/);
    await shop.client.waitForJob(await shop.record());
    expect(await it.client.networks()).to.have.length(1);
  });

  it("can be needed for reads and the WebSocket too, but never for /health", async () => {
    const it = await start({ access: { anonymous: [] } });
    await refused(it.client.networks(), "unauthenticated");
    expect(await refusalOf(it.url)).to.deep.equal([401, "unauthenticated"]);
    expect(await refusalOf(it.url, {}, { headers: bearer(await keyFor(it)) })).to.deep.equal([403, "forbidden"]);
    expect(await (await keyFor(it, { scopes: ["read"] })).client.networks()).to.have.length(1);
    expect((await http(`${it.url}/health`)).status).to.equal(200);
  });

  it("are stored only as hashes, and end at once when revoked", async () => {
    const it = await start({ feed: { heartbeatSeconds: 3600 } });
    const shop = await keyFor(it);
    expect(
      JSON.stringify([await rig.database.query("select * from api_keys"), await listApiKeys(rig.database)]),
    ).to.not.include(shop.key.slice(4));
    const socket = await subscribe(it.url, {}, { headers: bearer(shop) });
    const bystander = await subscribe(it.url, {}, { headers: bearer(await keyFor(it)) });
    await revokeApiKey(rig.database, shop.id);
    const notice = { network: "", module: null, addresses: [], message: { type: "later" } };
    await rig.database.transaction((sql) => publish(sql, [notice]));
    await refused(shop.client.networks(), "unauthenticated");
    expect([await socket.closed, socket.ofType("later")]).to.deep.equal([4001, []]);
    await bystander.first(({ type }) => type === "later");
    for (const key of ["", "nonsense", `prk_${"A".repeat(43)}`])
      expect((await http(`${it.url}/v1/networks`, undefined, bearer({ key }))).status).to.equal(401);
  });

  it("keep each caller's jobs, and its idempotency keys, to itself", async () => {
    const it = await start();
    const [shop, rival, options] = [await keyFor(it), await keyFor(it), { idempotencyKey: "1" }];
    const [own, other] = [
      await subscribe(it.url, {}, [`bearer.${shop.key}`]),
      await subscribe(it.url, {}, { headers: bearer(rival) }),
    ];
    const fields = rig.statement();
    const [job, second] = [await shop.record(fields, options), await shop.record()];
    await refused(rival.record(fields), "duplicate_job");
    const theirs = await rival.record(rig.statement(), options);
    for (const client of [rival.client, it.client]) await refused(client.job(job.id), "unknown_job");

    const page = await shop.client.request("/v1/jobs?limit=1");
    const rest = await shop.client.request(`/v1/jobs?cursor=${page.nextCursor}`);
    expect([...page.items, ...rest.items].map(({ id }) => id)).to.deep.equal([second.id, job.id]);
    const prying = await subscribe(it.url, { job: job.id, cursor: own.messages[0].cursor });
    await Promise.all([own, other, prying].map((socket) => eventually(() => socket.ofType("event").length >= 3)));
    const heard = (socket) => [...new Set(socket.ofType("job").map((message) => message.job.id))];
    expect([own, other, prying].map(heard)).to.deep.equal([[job.id, second.id], [theirs.id], []]);
  });

  it("spend no more than their budget, on two relayers at once, and get back what a job did not use", async () => {
    const keys = [await rig.funded()];
    const relayers = [await start({ roles: ["api"] }, { keys }), await start({ roles: ["api"] }, { keys })];
    await refused((await keyFor(relayers[0], { budgets: {} })).record(), "budget_exceeded", /no budget on evm-local/);
    const { details } = await refused(
      (await keyFor(relayers[0], { budgets: { "evm-local": "1" } })).record(),
      "budget_exceeded",
    );
    const shop = await keyFor(relayers[0], { budgets: { "evm-local": `${(BigInt(details.needed) * 5n) / 2n}` } });
    const post = ({ url }) => http(`${url}/v1/evm-local/relay/verifier/record`, rig.statement(), bearer(shop));
    const answers = await Promise.all([...relayers, ...relayers, ...relayers].map(post));
    expect(answers.map(({ status }) => status).sort()).to.deep.equal([202, 202, 402, 402, 402, 402]);

    await start({ roles: ["sender", "indexer"] }, { keys });
    const results = await Promise.all(
      answers.filter(({ status }) => status === 202).map(({ body }) => shop.client.waitForJob(body)),
    );
    const { spentToday } = (await listApiKeys(rig.database)).find(({ id }) => id === shop.id);
    expect(spentToday).to.deep.equal({
      "evm-local": `${results.reduce((sum, { cost }) => sum + BigInt(cost.fee), 0n)}`,
    });
    await shop.record();
  });

  it("share the network's budget, which starts afresh each day", async () => {
    const it = await start({ roles: ["api"] }, { sender: { dailyBudget: `${6n * 10n ** 16n}` } });
    await (await keyFor(it)).record();
    const shop = await keyFor(it);
    await refused(shop.record(), "budget_exceeded", /the relayer's budget/);
    expect(await rig.database.query("select from spending where budget = $1", [`key:${shop.id}`])).to.deep.equal([]);
    await rig.database.query("update spending set day = day - 1");
    await shop.record();
  });

  it("cost no query once an address has sent too many bad ones, unless they have passed before", async () => {
    const it = await start({ roles: ["api"], ...limits({ getsPerMinute: 3 }) });
    const [shop, query, statuses] = [await keyFor(it), rig.database.query, []];
    await shop.client.networks();
    let lookUps = 0;
    rig.database.query = (text, params) => {
      if (text.includes("from api_keys where hash")) lookUps++;
      return query.call(rig.database, text, params);
    };
    try {
      for (const letter of "ABCDEF")
        statuses.push(
          (await http(`${it.url}/v1/networks`, undefined, bearer({ key: `prk_${letter.repeat(43)}` }))).status,
        );
    } finally {
      rig.database.query = query;
    }
    expect([statuses, lookUps]).to.deep.equal([[401, 401, 401, 429, 429, 429], 3]);
    expect(await shop.client.networks()).to.have.length(1);
  });

  it("have a rate limit that holds across relayers, as has an IP address, bad tokens and all", async () => {
    const config = { roles: ["api"], ...limits({ getsPerMinute: 6 }) };
    const relayers = [await start(config), await start(config)];
    const [shop, busy] = [await keyFor(relayers[0], { perMinute: 4 }), await keyFor(relayers[0], { perMinute: 200 })];
    const burst = (count, headers) =>
      Promise.all(
        Array.from({ length: count }, (_, i) => http(`${relayers[i % 2].url}/v1/networks`, undefined, headers)),
      );
    const passed = (answers) => answers.filter(({ status }) => status !== 429).length;
    const answers = await burst(10, bearer(shop));
    expect(passed(answers)).to.equal(4);
    expect(Number(answers.find(({ status }) => status === 429).headers.get("retry-after"))).to.be.within(1, 60);
    expect(passed(await burst(260, bearer(busy)))).to.be.within(198, 200);
    expect([passed(await burst(3, bearer({ key: "guess" }))), passed(await burst(10))]).to.deep.equal([3, 3]);
  });

  it("answers 429 with Retry-After when the queue is full, and still finds a repeat", async () => {
    const it = await start({ roles: ["api"] }, { sender: { maxQueued: 2 } });
    const [shop, all] = [await keyFor(it), [1, 2, 3, 4].map(() => rig.statement())];
    const post = (fields) => http(`${it.url}/v1/evm-local/relay/verifier/record`, fields, bearer(shop));
    const answers = await Promise.all(all.map(post));
    expect(answers.map(({ status }) => status).sort()).to.deep.equal([202, 202, 429, 429]);
    const full = answers.find(({ status }) => status === 429);
    expect([full.body.error.code, full.headers.get("retry-after")]).to.deep.equal(["queue_full", "5"]);
    expect((await post(all[answers.findIndex(({ status }) => status === 202)])).status).to.equal(202);
  });

  it("lets only the listed origins' pages read answers", async () => {
    const it = await start({ roles: ["api"], access: { origins: ["https://app.example", "http://localhost:*"] } });
    async function allowed(origin, method) {
      const { headers } = await fetch(`${it.url}/v1/networks`, {
        method,
        headers: { origin, "access-control-request-method": "POST" },
      });
      return headers.get("access-control-allow-origin") === origin;
    }
    for (const method of ["GET", "OPTIONS"]) {
      for (const origin of ["https://app.example", "http://localhost:5173"])
        expect(await allowed(origin, method), origin).to.equal(true);
      for (const origin of [
        "https://app.example.evil.test",
        "http://app.example",
        "https://app.example:1",
        "http://localhost.evil.test",
        "null",
      ])
        expect(await allowed(origin, method), origin).to.equal(false);
    }
  });
});
