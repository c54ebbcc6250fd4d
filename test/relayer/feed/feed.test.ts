import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "chai";
import { prune } from "../../../relayer/feed/log.ts";
import { feedProjection } from "../../../relayer/feed/projection.ts";
import { isPostgres, testDatabase } from "../../support/database.ts";
import { eventually } from "../../support/eventually.ts";
import { refusalOf, subscribe } from "../../support/feed.ts";
import { http } from "../../support/http.ts";
import { relayerOn, settings } from "../../support/relayer.ts";

const ALICE = "0xf39Fd6e51aad88F6F4ce6aB8827279cffFb92266";
const BOB = "DXUpiHDkMyQToEX1xQeqV3oUGJHb5eEDfGqZnmLw3edd";

const event = (index, rest = {}) => ({ network: "a", module: "vault", name: "E", fields: {}, index, ...rest });
const range = (length) => Array.from({ length }, (_, i) => i);
const indexes = (client) => client.ofType("event").map(({ index }) => index);

describe("the WebSocket", () => {
  let database;
  const relayers = [];
  async function start(feed = {}, rest = {}) {
    relayers.push(await relayerOn(database, { feed, ...rest }));
    return relayers.at(-1).url;
  }
  const write = (how, events) => database.transaction((sql) => feedProjection[how](sql, "a", events));
  const now = async (url) => (await subscribe(url)).leave();
  /** 32 MB: more than a loopback connection buffers. */
  const writeBulk = async () => {
    const fields = { text: "x".repeat(16_000) };
    for (const part of range(10))
      await write(
        "apply",
        range(200).map((i) => event(part * 200 + i, { fields })),
      );
  };
  before(async () => {
    database = await testDatabase();
  });
  afterEach(() => Promise.all(relayers.splice(0).map(({ stop }) => stop())));
  after(() => database.close());

  it("gives a client that returns, to any relayer, what it missed and what was undone, once and in order", async () => {
    const first = await subscribe(await start());
    await write("apply", [event(0)]);
    await first.first(({ index }) => index === 0);
    const cursor = await first.leave();
    await write("apply", [event(1)]);
    await write("undo", [event(1), event(0)]);

    const second = await subscribe(await start(), { cursor });
    await write("apply", [event(2, { fields: { text: "\0" } })]);
    await second.first(({ index }) => index === 2);
    const told = second.messages.slice(1).map(({ type, index }) => `${type} ${index}`);
    expect(told).to.deep.equal(["event 1", "undone 1", "undone 0", "event 2"]);
  });

  it("filters by module, and by an address in any field and either case", async () => {
    const url = await start();
    const client = await subscribe(url, { module: "verifier", address: `${ALICE.toLowerCase()},${BOB}` });
    await write("apply", [
      event(0, { fields: { owner: ALICE } }),
      event(1, { module: "verifier", fields: { owner: ALICE } }),
      event(2, { module: "verifier", fields: { owner: BOB.replace("D", "d") } }),
      event(3, { module: "verifier", fields: { recipients: [BOB] } }),
    ]);
    await client.first(({ index }) => index === 3);
    expect(indexes(client)).to.deep.equal([1, 3]);
  });

  // PGlite has one connection, so two transactions never overlap there.
  (isPostgres ? it : it.skip)("misses nothing when the writer that began first is the last to commit", async () => {
    const client = await subscribe(await start());
    let second;
    await database.transaction(async (sql) => {
      await feedProjection.apply(sql, "a", [event(0)]);
      second = write("apply", [event(1, { network: "b" })]);
      const waiting = () => database.query("select from pg_locks where locktype = 'advisory' and not granted");
      await eventually(async () => indexes(client).length > 0 || (await waiting()).length > 0);
    });
    await second;
    await client.first(({ index }) => index === 1);
    expect(indexes(client)).to.deep.equal([0, 1]);
  });

  it("tells a client to reset when its cursor is another database's, or was pruned", async () => {
    const url = await start();
    const cursor = await now(url);
    await write("apply", [event(0), event(1), event(2)]);
    await prune(database, 1);
    const reasons = [
      [cursor, "cursor_expired"],
      ["0123456789ab-1", "unknown_cursor"],
      [cursor.replace(/\d+$/, "999999999"), "unknown_cursor"],
    ];
    for (const [cursor, reason] of reasons) {
      const { messages } = await subscribe(url, { cursor });
      expect(messages[0]).to.deep.equal({ type: "reset", network: null, reason, cursor: await now(url) });
    }
  });

  it("paces a long replay to a client that pauses, and loses nothing", async () => {
    const url = await start({ stallSeconds: 120 });
    const cursor = await now(url);
    await writeBulk();
    const client = await subscribe(url, { cursor });
    client.socket.pause();
    await sleep(500);
    client.socket.resume();
    await client.first(({ index }) => index === 1999);
    expect(indexes(client)).to.deep.equal(range(2000));
  });

  it("drops a client that stops reading with 4008, and serves the others meanwhile", async () => {
    const url = await start({ stallSeconds: 0.1 });
    const [slow, other] = [await subscribe(url), await subscribe(url, { module: "verifier" })];
    slow.socket.pause();
    await writeBulk();
    await write("apply", [event(0, { module: "verifier" })]);
    await other.first(({ type }) => type === "event");
    // The relayer's timer is in this process, as long as this one, and was set before it.
    await sleep(100);
    slow.socket.resume();
    expect(await slow.closed).to.equal(4008);
    expect(indexes(slow)).to.have.length.below(2000);
    expect(indexes(slow)).to.deep.equal(range(indexes(slow).length));
  });

  it("moves a filtered client's cursor with heartbeats, and drops one that answers no ping", async () => {
    const url = await start({ heartbeatSeconds: 0.3 });
    const cursor = await now(url);
    await write("apply", [event(0)]);
    const deaf = await subscribe(url, { cursor, module: "verifier" }, { autoPong: false });
    expect(await deaf.closed).to.equal(4008);
    expect(deaf.ofType("heartbeat").at(-1).cursor).to.equal(await now(url));
    const answering = await subscribe(url);
    await eventually(() => answering.ofType("heartbeat").length > 3);
  });

  it("refuses a query that it cannot use, and a plain GET", async () => {
    const url = await start();
    expect(await refusalOf(url, { cursor: "12" })).to.deep.equal([400, "invalid_cursor"]);
    expect(await refusalOf(url, { address: "0x12" })).to.deep.equal([400, "invalid_address"]);
    expect(await refusalOf(url, { network: "nowhere" })).to.deep.equal([404, "unknown_network"]);
    for (const query of [{ module: "toString" }, { onwer: ALICE }, { address: Array(21).fill(ALICE) }])
      expect(await refusalOf(url, query)).to.deep.equal([400, "invalid_request"]);
    expect((await http(`${url}/v1/ws`)).body.error.code).to.equal("upgrade_required");
  });

  it("limits connections for each caller and in all, and a message's size", async () => {
    const url = await start({ maxConnections: 2, maxConnectionsPerIp: 1 }, { proxies: 1 });
    const from = (caller) => ({ headers: { "x-forwarded-for": caller } });
    const talker = await subscribe(url, {}, from("192.0.2.1"));
    expect(await refusalOf(url, {}, from("192.0.2.9, 192.0.2.1"))).to.deep.equal([429, "rate_limited"]);
    await subscribe(url, {}, from("192.0.2.2"));
    expect(await refusalOf(url, {}, from("192.0.2.3"))).to.deep.equal([503, "relayer_unavailable"]);
    talker.socket.send("x".repeat(1025));
    expect(await talker.closed).to.equal(1009);
    await eventually(async () => (await http(`${url}/metrics`)).body.includes("proofrail_websocket_connections 1"));
    await subscribe(url, {}, from("192.0.2.1"));
  });

  it("limits how often one address may connect, before its token is looked up", async () => {
    const url = await start({}, { proxies: 1, limits: { ...settings().limits, getsPerMinute: 20 } });
    const from = (caller) => ({ headers: { "x-forwarded-for": caller, authorization: "Bearer unknown" } });
    const outcomes = [];
    for (const caller of ["2001:db8::1", "2001:db8::2", "2001:db8::3", "192.0.2.1"])
      outcomes.push((await refusalOf(url, {}, from(caller)))[1]);
    expect(outcomes).to.deep.equal(["unauthenticated", "unauthenticated", "rate_limited", "unauthenticated"]);
  });

  it("limits what a client sends, and cuts one off that streams small messages", async () => {
    const { socket, closed } = await subscribe(await start(), {});
    for (let i = 0; i < 2000; i++) socket.send("x");
    expect(await closed).to.equal(1006);
  });

  it("closes its clients with 1001 when the relayer stops, and does not wait for one that is deaf", async () => {
    const url = await start();
    const [client, deaf] = [await subscribe(url), await subscribe(url)];
    deaf.socket.pause();
    await relayers.pop().stop();
    deaf.socket.resume();
    expect([await client.closed, await deaf.closed]).to.deep.equal([1001, 1001]);
  });
});
