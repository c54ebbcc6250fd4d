import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { expect } from "chai";
import { createApiKey } from "../../../relayer/access/api-keys.ts";
import { migrate } from "../../../relayer/database/migrate.ts";
import { migrations } from "../../../relayer/database/migrations/index.ts";
import { openAsItIs } from "../../../relayer/database/open.ts";
import { openStorage } from "../../../relayer/database/storage.ts";
import { eventTypesOf } from "../../../relayer/events/catalogue.ts";
import { readEventFilter } from "../../../relayer/events/filter.ts";
import { EventList } from "../../../relayer/events/list.ts";
import { EventLog } from "../../../relayer/indexer/event-log.ts";
import { connect } from "../../../sdk/chains/connect.ts";
import { RelayerClient } from "../../../sdk/client/relayer-client.ts";
import { testStorage } from "../../support/database.ts";
import { eventually } from "../../support/eventually.ts";
import { refusalOf, subscribe } from "../../support/feed.ts";
import { inProcess } from "../../support/in-process.ts";
import { refused } from "../../support/refusal.ts";
import { Site } from "./rig.ts";

const ODD = [
  "nul\0",
  "\ud800",
  `'"; drop table events; --`,
  "\\",
  "\\u0000",
  '\\"',
  "%5c",
  "a,b",
  "é".repeat(9000),
  "",
];
const hashesOf = ({ items }) => items.map(({ hash }) => hash);

describe("listing events", () => {
  let site;
  afterEach(() => site.stop());
  const list = (query) => site.client.request(`events?${new URLSearchParams(query)}`);

  for (const family of ["evm", "solana"])
    it(`gives a module's events by name and by any spelling of a field, in pages, on ${family}`, async () => {
      site = await Site.on(family);
      await site.serve();
      const sent = [await site.deposit(255), await site.setName(), await site.deposit(7), await site.deposit(255)];
      await site.indexed(sent[3]);
      const [first, named, small, last] = sent.map(({ hash }) => hash);
      const all = await site.client.events();
      expect(all.items.map(({ module, name, fields }) => ({ module, name, fields }))).to.deep.equal(
        sent.flatMap((it) => it.events),
      );
      expect(all).to.include({ nextCursor: null, missingBefore: null });
      expect(all.indexedTo).to.be.at.least(sent[3].block);

      const owner = family === "evm" ? site.wallet.address.toUpperCase() : site.wallet.address;
      const { name } = sent[1].events[0].fields;
      for (const [query, expected] of [
        [{ module: "vault" }, [first, small, last]],
        [{ name: "NameSet,KeyRegistered" }, [named]],
        [{ owner }, [first, named, small, last]],
        [{ module: "vault", amount: "0xFF", owner }, [first, last]],
        [{ amount: "007,8" }, [small]],
        [{ module: "verifier", keyId: site.keyId.toUpperCase() }, [named]],
        [{ name: "NameSet", "fields.name": name, version: 1 }, [named]],
        [{ "fields.name": name.toUpperCase() }, []],
      ])
        expect(hashesOf(await list(query)), JSON.stringify(query)).to.deep.equal(expected);

      for (const query of [{}, { module: "vault" }, { amount: "255,7", owner }]) {
        const [whole, pages] = [await list(query), [await list({ ...query, limit: 1 })]];
        while (pages.at(-1).nextCursor) pages.push(await list({ ...query, limit: 1, cursor: pages.at(-1).nextCursor }));
        expect(pages.map(hashesOf)).to.deep.equal(hashesOf(whole).map((hash) => [hash]));
      }

      const options = ["--url", site.url, "--network", site.manifest.name];
      const { stdout } = await inProcess(["events", ...options, "--name", "NameSet", `name=${name}`]);
      expect(stdout).to.match(RegExp(`^\\d+ ${named} verifier NameSet {.*}\n$`));
    });

  it("names the cause, and what there is, for a filter that nothing could match", async () => {
    site = await Site.on("evm");
    await site.serve();
    for (const [query, code, message] of [
      [{ module: "toString" }, "invalid_request", /module: there is no "toString"; there are verifier, vault/],
      [{ module: "verifier", name: "threshold" }, "invalid_request", /there are KeyRegistered, .* write fields\.name/],
      [
        { name: "Deposited", ownr: "1" },
        "invalid_request",
        /unknown field "ownr"; those events have owner, token, amount$/,
      ],
      [[["__proto__", "1"]], "invalid_request", /unknown field "__proto__"/],
      [{ amount: "1", keyId: site.keyId }, "invalid_request", /unknown field "keyId"/],
      [{ owner: "0x12" }, "invalid_address", /^owner: /],
      [{ amount: "1.5" }, "invalid_number", /^amount: /],
      [{ inputCount: "256" }, "invalid_number", /up to 2\^8/],
      [{ name: "Recorded", keyId: "0x12" }, "invalid_request", /64 hex digits/],
      [{ cursor: "12" }, "invalid_cursor", /./],
    ])
      await refused(list(query), code, message);
    await refused(site.client.events({ module: "vault", owner: undefined }), "invalid_request", /owner/);
  });

  it("has cursors that outlast a rebuild, and that say when a reorg has changed what came before", async () => {
    site = await Site.on("evm");
    await site.serve();
    await site.deposit(1);
    const snapshot = await site.chain.rpc("evm_snapshot");
    const [second, third] = [await site.deposit(2), await site.deposit(3)];
    await site.indexed(third);
    const cursors = (await site.client.events()).items.map(({ cursor }) => cursor);
    for (const _ of [1, 2]) {
      await site.indexer.rebuild();
      expect(hashesOf(await list({ cursor: cursors[0] }))).to.deep.equal([second.hash, third.hash]);
    }
    await site.database.query("update events set fields = '{}' where hash = $1", [second.hash]);
    await site.indexer.rebuild();
    expect(hashesOf(await list({ amount: 2 }))).to.deep.equal([second.hash]);
    cursors[1] = (await site.client.events()).items[1].cursor;

    await site.chain.rpc("evm_revert", snapshot);
    const other = await site.deposit(4);
    await site.indexed(other);
    await refused(list({ cursor: cursors[1] }), "stale_cursor");
    expect(hashesOf(await list({ cursor: cursors[0] }))).to.deep.equal([other.hash]);
    expect(hashesOf(await list({ amount: "2,3,4" }))).to.deep.equal([other.hash]);
    expect(await site.database.query("select from event_terms where event not in (select id from events)")).to.be.empty;
  });

  it("does not answer before the index has once reached the node's head", async () => {
    site = await Site.on("evm");
    const [{ hash }, gate] = [await site.deposit(1), Promise.withResolvers()];
    site.proxy.faults.eth_getLogs = (_, forward) => gate.promise.then(() => forward());
    await site.serve();
    await refused(list({}), "index_unavailable", /has only reached/);
    gate.resolve();
    expect(hashesOf(await site.client.events())).to.deep.equal([hash]);
  });

  it("gives an app's events to the route, the WebSocket and a webhook by the same filter", async () => {
    const posted = [];
    const server = createServer(async (request, response) => response.end(`${posted.push(await json(request))}`));
    await once(server.listen(0, "127.0.0.1"), "listening");
    const url = `http://127.0.0.1:${server.address().port}/`;
    try {
      site = await Site.on("evm");
      const webhooks = { allow: [url], timeoutSeconds: 60, retrySeconds: 0.05 };
      await site.serve(await site.withGuild(), { roles: ["api", "indexer", "sender"], webhooks });
      await site.client.events();
      const [name, token] = ["a,\0'", site.wallet.address];
      const filter = {
        module: "guild",
        name: "Noted",
        "fields.name": name,
        "fields.limit": "0x10",
        "terms.rate": "-3",
      };
      const socket = await subscribe(site.url, filter);
      const terms = { name: "shop", scopes: ["webhooks"], perMinute: 1000, budgets: {} };
      const owner = new RelayerClient(site.url, { token: (await createApiKey(site.database, terms)).key });
      const fields = { name, limit: [16, 17], "terms.rate": -3 };
      const hook = await owner.request("/v1/webhooks", { url, module: "guild", fields });
      expect(hook.filters).to.deep.include({ "fields.limit": ["16", "17"] });
      await refused(
        owner.request("/v1/webhooks", { url, module: "guild", fields: { nme: 1 } }),
        "invalid_request",
        /nme/,
      );
      expect(await refusalOf(site.url, { module: "guild", author: "0x12" })).to.deep.equal([400, "invalid_address"]);

      const note = (changes) => site.send("guild/note", { name, limit: 16, terms: { token, rate: -3 }, ...changes });
      for (const changes of [{ name: "a" }, { limit: 15 }, { terms: { token, rate: 3 } }]) await note(changes);
      await site.deposit(1);
      const wanted = await note({});
      await site.indexed(wanted);
      await Promise.all([socket.first(({ type }) => type === "event"), eventually(() => posted.length > 0)]);
      for (const items of [(await list(filter)).items, socket.messages.slice(1), posted])
        expect(hashesOf({ items })).to.deep.equal([wanted.hash]);
      await owner.request(`/v1/webhooks/${hook.id}`, undefined, { method: "DELETE" });
    } finally {
      server.close().closeAllConnections();
    }
  });

  describe("of made-up events", () => {
    const abi = [
      { type: "event", name: "Odd", inputs: ["__proto__", "text"].map((name) => ({ name, type: "string" })) },
      {
        type: "event",
        name: "Pair",
        inputs: ["uint8", "uint8", "uint64[]"].map((type, i) => ({ name: "abc"[i], type })),
      },
    ];
    let manifest;
    beforeEach(async () => {
      site = await Site.on("evm");
      manifest = { ...site.manifest, contracts: { odd: site.wallet.address }, apps: { odd: { abi } } };
    });
    const rowsOf = (name, all) =>
      all.map((fields, i) => ({ module: "odd", name, fields, block: i >> 2, hash: `${name}${i}`, index: 0, time: 0 }));
    function listOn(database, fields) {
      const types = eventTypesOf(connect(manifest, site.rpcUrl));
      return new EventList(database, manifest, readEventFilter(types, { module: ["odd"] }, new Map(fields)));
    }

    it("finds any text, under any name, in what was stored before the migration and after it", async () => {
      const storage = await testStorage();
      const database = await openStorage(storage, storage.dataDir, openAsItIs);
      try {
        await database.query("drop schema public cascade; create schema public");
        await migrate(database, migrations.slice(0, 19));
        const all = ODD.map((text) =>
          Object.fromEntries([
            ["__proto__", text],
            ["text", text],
          ]),
        );
        const insert = "insert into events values (default, $1, 0, $2, 0, 0, 'odd', 'Odd', $3::text::json)";
        for (const [i, fields] of all.entries())
          await database.query(insert, [manifest.name, `old${i}`, JSON.stringify(fields)]);
        await migrate(database, migrations);
        await new EventLog(manifest.name, []).append(database, rowsOf("Odd", all));
        expect((await listOn(database, []).page(undefined, 50)).events.map((it) => it.fields)).to.deep.equal([
          ...all,
          ...all,
        ]);
        for (const [i, text] of ODD.entries()) {
          // A filter takes only well-formed text.
          if (!text.isWellFormed()) continue;
          const { events } = await listOn(database, [
            ["__proto__", [text]],
            ["text", [text]],
          ]).page(undefined, 50);
          expect(hashesOf({ items: events }), text).to.deep.equal([`old${i}`, `Odd${i}`]);
        }
      } finally {
        await database.close();
      }
    });

    it("ends a page after a mebibyte, and goes on from there", async () => {
      const all = [6, 6, 20, 1, 1].map((size) => ({ text: "a".repeat(size * 100_000) }));
      await new EventLog(manifest.name, []).append(site.database, rowsOf("Odd", all));
      const [events, pages] = [listOn(site.database, []), []];
      do pages.push(await events.page(pages.at(-1)?.nextCursor, 500));
      while (pages.at(-1).nextCursor);
      expect(pages.map((it) => hashesOf({ items: it.events }))).to.deep.equal([
        ["Odd0", "Odd1"],
        ["Odd2"],
        ["Odd3", "Odd4"],
      ]);
    });

    it("agrees with a plain search, and pauses where two common values never meet", async () => {
      const all = Array.from({ length: 2500 }, (_, i) => ({
        a: i % 2,
        b: i === 2400 ? 1 : i % 4,
        c: [`${i % 7}`, `${i % 11}`],
      }));
      const log = new EventLog(manifest.name, []);
      await log.append(site.database, rowsOf("Pair", all));
      async function pagesOf(filter, limit) {
        const [events, pages] = [listOn(site.database, Object.entries(filter)), []];
        do pages.push(await events.page(pages.at(-1)?.nextCursor, limit));
        while (pages.at(-1).nextCursor);
        return pages.map((it) => it.events.map(({ fields }) => fields));
      }
      for (const filter of [{ c: [3] }, { a: [1], c: [0, 10] }, { a: [0], b: [2, 3], c: [5] }, { a: [0], b: [1, 3] }]) {
        const has = (it) =>
          Object.entries(filter).every(([key, values]) => [it[key]].flat().some((own) => values.includes(Number(own))));
        expect((await pagesOf(filter, 100)).flat()).to.deep.equal(all.filter(has));
      }
      expect(await pagesOf({ a: [0], b: [1, 3] }, 100)).to.deep.equal([[], [all[2400]]]);
      await log.clear(site.database);
      expect(await site.database.query("select from event_terms where event not in (select id from events)")).to.be
        .empty;
    });
  });
});
