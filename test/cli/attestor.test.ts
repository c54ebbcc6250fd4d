import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { startSandbox } from "../../scripts/sandbox/start.ts";
import { AttestorClient } from "../../sdk/orderbook/attestor-client.ts";
import { payAtSandbox } from "../../sdk/orderbook/sandbox.ts";
import { PROVIDER, REFERENCE } from "../relayer/attestor/samples.ts";
import { expectUnusable, proofrail, scratchDir, startServer } from "../support/cli.ts";
import { atEnd } from "../support/hooks.ts";
import { inProcess } from "../support/in-process.ts";
import { refused } from "../support/refusal.ts";

describe("proofrail attestor", () => {
  const dir = scratchDir();
  const write = (name, json) => {
    writeFileSync(join(dir, name), JSON.stringify(json));
    return join(dir, name);
  };
  const args = (key, ...providers) => ["attestor", "--port", "0", "--key", key, "--provider", ...providers];

  it("makes a private key once, signs within its rate limit, and prints no token", async () => {
    const { bank } = await startSandbox(dir, atEnd);
    const [key, provider] = [join(dir, "key.json"), join(dir, "sandbox/provider.json")];
    const { evidence } = await payAtSandbox(bank.url, { to: "XX1", amount: "5", currency: "JPY", memo: REFERENCE });
    const receipts = [];
    for (const isNew of [true, false]) {
      const server = await startServer([...args(key, provider), "--per-minute", "1"]);
      const attestor = new AttestorClient(server.url);
      receipts.push(await attestor.receipt(evidence));
      await refused(attestor.receipt(evidence), "rate_limited");
      const { code, stdout, stderr } = await server.signal("SIGINT");
      expect([code, /Made a new key/.test(stderr)]).to.deep.equal([0, isNew]);
      const { attestorSecret } = JSON.parse(readFileSync(key, "utf8"));
      expect(stdout + stderr)
        .not.to.contain(evidence.lookUp.token)
        .and.not.to.contain(attestorSecret);
    }
    expect(receipts[1]).to.deep.equal(receipts[0]);
    expect(statSync(key).mode & 0o777).to.equal(0o600);
  });

  it("tells a buyer, before any payment, of an order that could not be proved", async () => {
    const server = await startServer(
      args(join(dir, "k.json"), write("slow.json", { ...PROVIDER, settleSeconds: 3600 })),
    );
    const check = (changes, account = "XX12 3456") => {
      const order = { attestor: server.id, method: "bank", paymentWindow: 3600, ...changes };
      return new AttestorClient(server.url).checkPayable({ order, payee: { account } });
    };
    await check();
    for (const alias of ["XX12-3456", "xx1@bank.example"]) await refused(check({}, alias), "unprovable_payee");
    await refused(check({ paymentWindow: 3599 }), "window_too_short");
    await refused(check({ method: "wire" }), "unknown_method");
    await refused(check({ attestor: `0x${"00".repeat(20)}` }), "wrong_attestor");
    await server.signal("SIGINT");
  });

  it("leaves a key file that it cannot read as it is", async () => {
    const provider = write("bank.json", PROVIDER);
    for (const [json, message] of [
      [{ formatVersion: 1, attestorSecret: "abc" }, /broken\.json.*attestorSecret/],
      [{ formatVersion: 2 }, /broken\.json.*version/i],
    ]) {
      const key = write("broken.json", json);
      expectUnusable(await inProcess(args(key, provider)), message);
      expect(JSON.parse(readFileSync(key, "utf8"))).to.deep.equal(json);
    }
  });

  it("names the file and the field of a bad provider", async () => {
    for (const [changes, message] of [
      [{ host: "https://api.bank.example" }, /bad\.json.*host.*no scheme/],
      [{ fields: { ...PROVIDER.fields, amount: "amount" } }, /fields\.amount.*JSON pointer/],
      [{ request: { path: "/a", headers: { Host: "b" } } }, /request\.headers/],
      [{ accountPattern: "[" }, /accountPattern.*regular expression/],
      [{ currency: "EUR" }, /either currency or fields\.currency/],
      [{ evidence: ["tlsnotary"] }, /--notary/],
    ])
      expectUnusable(
        await inProcess(args(join(dir, "k.json"), write("bad.json", { ...PROVIDER, ...changes }))),
        message,
      );
    const twice = write("bank.json", PROVIDER);
    expectUnusable(await proofrail(args(join(dir, "k.json"), twice, twice)), /two providers have the method bank/);
  });
});
