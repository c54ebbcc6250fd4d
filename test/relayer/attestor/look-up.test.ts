import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:https";
import { expect } from "chai";
import { Attestor } from "../../../relayer/attestor/attestor.ts";
import { loopbackCertificate, startSandbox } from "../../../scripts/sandbox/start.ts";
import { isSigned } from "../../../sdk/crypto/eddsa.ts";
import { AttestorClient } from "../../../sdk/orderbook/attestor-client.ts";
import { accountHash } from "../../../sdk/orderbook/payee.ts";
import { attestorIdOf } from "../../../sdk/orderbook/rail.ts";
import { receiptHash, signerOf } from "../../../sdk/orderbook/receipt.ts";
import { payAtSandbox } from "../../../sdk/orderbook/sandbox.ts";
import { scratchDir } from "../../support/cli.ts";
import { atEnd } from "../../support/hooks.ts";
import { refused } from "../../support/refusal.ts";
import { PAYMENT, providerWith, REFERENCE, RESERVATION_ID } from "./samples.ts";

describe("a look-up at the sandbox bank", () => {
  let sandbox, attestor;
  const order = { to: "XX12 3456", amount: "23.10", currency: "EUR", memo: REFERENCE, at: 1_800_000_000 };
  const pay = (changes) => payAtSandbox(sandbox.bank.url, { ...order, ...changes });
  before(async () => {
    sandbox = await startSandbox(scratchDir(), atEnd);
    attestor = new AttestorClient(sandbox.attestor.url);
  });

  it("gives a signed receipt, through the bank's mangling of the memo", async () => {
    const { evidence } = await pay();
    const receipt = await attestor.receipt(evidence);
    expect(receipt).to.include({
      ...{ account: `${accountHash("xx123456")}`, method: "sandbox-bank", currency: "EUR", fiatAmount: "2310" },
      ...{ paidAt: order.at, reservationId: RESERVATION_ID, completed: true },
    });
    const { key, signature } = signerOf(receipt);
    expect(isSigned(key, receiptHash(receipt), signature)).to.equal(true);
    expect(attestorIdOf(key)).to.equal((await attestor.info()).id);
    expect(JSON.stringify(receipt)).not.to.contain(evidence.lookUp.params.id);
  });

  it("gives one payment the same id each time, and a payment just like it another", async () => {
    const [first, second] = [await pay(), await pay()];
    const ids = [];
    for (const { evidence } of [first, first, second]) ids.push((await attestor.receipt(evidence)).payment);
    expect(ids[0]).to.equal(ids[1]).and.not.to.equal(ids[2]);
  });

  it("gives none for a payment that is pending, failed or reversed", async () => {
    const payment = await pay();
    for (const status of ["pending", "failed", "reversed"]) {
      await payment.setStatus(status);
      await refused(attestor.receipt(payment.evidence), "payment_not_settled", new RegExp(status));
    }
  });

  it("gives none for another payment's token, and does not quote it", async () => {
    const [{ evidence }, other] = [await pay(), await pay()];
    const { token } = other.evidence.lookUp;
    const error = await refused(
      attestor.receipt({ ...evidence, lookUp: { ...evidence.lookUp, token } }),
      "provider_refused",
    );
    expect(JSON.stringify([error.message, error.details])).not.to.contain(token);
  });

  it("says that it is a sandbox, and is asked over TLS", async () => {
    expect((await attestor.info()).methods[0].name).to.match(/no real money/);
    expect(sandbox.bank.apiUrl).to.match(/^https:\/\/127\.0\.0\.1:/);
  });

  it("names what is wrong with the evidence", async () => {
    const { evidence } = await pay();
    const lookUp = (changes) => attestor.receipt({ ...evidence, lookUp: { ...evidence.lookUp, ...changes } });
    await refused(attestor.receipt({ ...evidence, method: "wire" }), "unknown_method", /it has sandbox-bank/);
    await refused(attestor.receipt({ method: evidence.method }), "invalid_request", /either lookUp or presentation/);
    await refused(attestor.receipt({ method: evidence.method, presentation: "00" }), "invalid_request", /by look-up/);
    await refused(lookUp({ token: "a\r\nx-role: admin" }), "invalid_request", /token/);
    await refused(lookUp({ params: { id: "a", page: "2" } }), "invalid_request", /has no "page"/);
    for (const id of ["", "..", "a/b", "a?b=c", "a%2fb", "a b", "a#", "x".repeat(129)])
      await refused(lookUp({ params: { id } }), "invalid_request", /params\.id/);
  });

  it("is not sent in the clear to another machine", () =>
    refused(() => new AttestorClient("http://attestor.example"), "invalid_request", /https/));
});

describe("a look-up at a provider that misbehaves", () => {
  let server, ca, host, answer, requests;
  const attest = (changes, token = "t0ken") => {
    const attestor = new Attestor({
      secret: randomBytes(32),
      providers: [providerWith({ host, ca, ...changes })],
      notaries: [],
    });
    return attestor.attest({ method: "bank", lookUp: { token, params: { id: "p-1" } } });
  };
  before(async () => {
    const { cert, private: key } = await loopbackCertificate();
    server = createServer({ cert, key }, (request, response) => answer(response, requests.push(request)));
    await once(server.listen(0, "127.0.0.1"), "listening");
    [ca, host] = [cert, `127.0.0.1:${server.address().port}`];
  });
  beforeEach(() => {
    [requests, answer] = [[], (response) => response.end(JSON.stringify(PAYMENT))];
  });
  after(() => server.close().closeAllConnections());

  it("puts the token, as it is, where the provider's file says", async () => {
    await attest({ request: { path: "/v2/{id}?view=full", headers: { "x-key": "k={token}" } } }, "$&{token}");
    expect([requests[0].url, requests[0].headers["x-key"]]).to.deep.equal(["/v2/p-1?view=full", "k=$&{token}"]);
  });

  it("sends nothing to a server whose certificate it does not trust", async () => {
    for (const other of [undefined, (await loopbackCertificate()).cert])
      await refused(attest({ ca: other }), "provider_unavailable", /CERT/);
    expect(requests).to.deep.equal([]);
  });

  it("follows no redirect", async () => {
    answer = (response) => response.writeHead(302, { location: `https://${host}/elsewhere` }).end();
    await refused(attest(), "provider_unavailable", /302/);
    expect(requests).to.have.length(1);
  });

  it("reads no more than its limit, and nothing of an answer that is cut off", async () => {
    answer = (response) => response.end(JSON.stringify({ ...PAYMENT, padding: "x".repeat(2 ** 18) }));
    await refused(attest(), "invalid_evidence", /more than 262144 bytes/);
    answer = (response) =>
      response.writeHead(200, { "content-length": 9999 }).write(JSON.stringify(PAYMENT), () => response.destroy());
    await refused(attest(), "provider_unavailable", /ECONNRESET/);
  });
});
