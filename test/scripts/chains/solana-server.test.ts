import { once } from "node:events";
import { Connection } from "@solana/web3.js";
import { expect } from "chai";
import { WebSocket } from "ws";
import { atOnce, post, rejection, scratchChains, until } from "./running-chains.ts";
import { base64, CONFIRMED, MEMO, memo, newAddress, SOL, type SolanaUser, solanaUser } from "./solana-user.ts";

describe("local Solana: the server", () => {
  const scratch = scratchChains();
  let user: SolanaUser;
  before(async () => {
    user = await solanaUser((await scratch.start()).solanaUrl);
  });
  after(() => scratch.remove());

  const connect = () => new Connection(user.url, "confirmed");

  it("notifies of slots, accounts and logs, until unsubscribed", async () => {
    const socket = new WebSocket(`ws://127.0.0.1:${Number(new URL(user.url).port) + 1}`);
    await once(socket, "open");
    const messages = [];
    socket.on("message", (text) => messages.push(JSON.parse(text)));
    const request = (method, ...params) => {
      socket.send(JSON.stringify({ jsonrpc: "2.0", id: method, method, params }));
      return until(() => messages.find(({ id }) => id === method));
    };
    const notified = (kind) =>
      messages.filter(({ method }) => method === `${kind}Notification`).map(({ params }) => params.result);

    const to = newAddress();
    const slots = await request("slotSubscribe");
    await request("accountSubscribe", to, { ...CONFIRMED, encoding: "base64" });
    await request("logsSubscribe", { mentions: [to] });
    await user.land([memo("another address")]);
    expect((await request("slotUnsubscribe", slots.result)).result).to.equal(true);
    const slotCount = notified("slot").length;
    const { signature, slot } = await user.land([user.pay(to, SOL)]);
    await until(() => notified("logs").length > 0);

    expect(notified("logs").map(({ value }) => value.signature)).to.deep.equal([signature]);
    expect(notified("account").map(({ context, value }) => [context.slot, value.lamports])).to.deep.equal([
      [slot, SOL],
    ]);
    expect(notified("slot")).to.have.length(slotCount).and.not.be.empty;
    expect((await request("programSubscribe", MEMO)).error.message).to.include("does not support programSubscribe");
    socket.close();
  });

  it("pages signatures within one slot, and answers -32020 for a cursor it does not hold", async () => {
    const to = newAddress();
    const signed = await Promise.all([1, 2, 3].map((n) => user.sign([user.pay(to, n * SOL), memo(`n${n}`)])));
    const sends = signed.map((each) => ["sendTransaction", base64(each), { encoding: "base64", skipPreflight: true }]);
    const [first, second, third] = await atOnce(user.url, ...sends);
    await user.landed(third);
    const page = async (config) => (await connect().getSignaturesForAddress(to, config)).map((each) => each.signature);
    expect(await page({ limit: 2 })).to.deep.equal([third, second]);
    expect(await page({ before: second })).to.deep.equal([first]);
    expect(await page({ before: third, until: first })).to.deep.equal([second]);
    expect((await connect().getSignaturesForAddress(to))[0].memo).to.equal("[2] n3");
    expect((await rejection(page({ until: "1".repeat(64) }))).code).to.equal(-32020);
    expect((await rejection(connect().getTransaction(first))).code).to.equal(-32015);
  });

  it("refuses bad and unsupported requests by name", async () => {
    const refusals = [
      [["getNothing"], "Method not found"],
      [["constructor"], "Method not found"],
      [["getBlock", 1], "does not support getBlock"],
      [["getBalance", "nonsense"], "Invalid param: WrongSize"],
      [["getMultipleAccounts", Array(101).fill(MEMO)], "max 100"],
      [["getSignatureStatuses", Array(257).fill("1".repeat(64))], "max 256"],
      [["getSignaturesForAddress", MEMO, { limit: 1001 }], "max 1000"],
      [["getAccountInfo", MEMO], "should be less than 128 bytes"],
      [["getAccountInfo", MEMO, { encoding: "base64+zstd" }], "does not support the base64+zstd encoding"],
      [["getTransaction", "1".repeat(64), { commitment: "processed" }], "below `confirmed`"],
    ];
    for (const [request, message] of refusals) expect((await user.ask(...request)).error.message).to.include(message);
    expect((await (await post(user.url, "{")).json()).error.code).to.equal(-32700);
    expect((await post(user.url, " ".repeat(51_201))).status).to.equal(413);
  });

  it("lets a browser on another origin call it", async () => {
    const headers = { origin: "http://localhost:5173", "access-control-request-headers": "content-type,solana-client" };
    const response = await fetch(user.url, { method: "OPTIONS", headers });
    expect(response.headers.get("access-control-allow-origin")).to.equal("*");
    expect(response.headers.get("access-control-allow-headers")).to.equal("content-type,solana-client");
  });
});
