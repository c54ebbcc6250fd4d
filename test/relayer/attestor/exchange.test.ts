import { expect } from "chai";
import { answerIn } from "../../../relayer/attestor/tlsnotary/exchange.ts";
import { refused } from "../../support/refusal.ts";
import { hiding, providerWith } from "./samples.ts";

const GET = "GET /v1/payments/p-1 HTTP/1.1";
const HOST = "Host: api.bank.example";
const OK = ["HTTP/1.1 200 OK", "Content-Type: application/json; charset=utf-8"];
const BODY = '{"id":"p-1"}';
const LENGTH = `Content-Length: ${BODY.length}`;
const CHUNKED = "Transfer-Encoding: chunked";

const message = (lines, body) => hiding(`${lines.join("\r\n")}\r\n\r\n${body}`);
function answer({ server = "api.bank.example", request = [GET, HOST], more = "", response, body = BODY }) {
  const received = message(response ?? [...OK, LENGTH], body);
  return answerIn(providerWith(), { server, sent: message(request, more), received });
}

describe("the answer in a TLS transcript", () => {
  it("is found with the buyer's token and the bank's cookie hidden", () => {
    const request = [GET, HOST, "Connection: close", "Authorization: «Bearer secret»"];
    expect(answer({ request, response: [...OK, LENGTH, "Set-Cookie: «secret»"] })).to.equal(BODY);
  });

  it("is found when the request line names the host, and when the body comes in chunks", () => {
    expect(answer({ request: ["GET https://api.bank.example/v1/payments/p-1 HTTP/1.1", HOST] })).to.equal(BODY);
    const body = '5\r\n{"id"\r\n7\r\n:"«p-1»"}\r\n0\r\n\r\n';
    expect(answer({ response: [...OK, CHUNKED], body })).to.equal(hiding('{"id":"«p-1»"}'));
  });

  for (const [what, changes, pattern] of [
    ["another server", { server: "bank.example" }, /not of api.bank.example/],
    ["another site behind the same server", { request: [GET, "Host: evil.example"] }, /not addressed/],
    ["no host", { request: [GET, "Accept: */*"] }, /not addressed/],
    ["two hosts", { request: [GET, HOST, "Host: evil.example"] }, /twice/],
    ["another method", { request: [GET.replace("GET", "POST"), HOST] }, /not GET/],
    ["another path", { request: [GET.replace("payments", "drafts"), HOST] }, /not GET/],
    ["a step up the path", { request: [GET.replace("p-1", "../echo"), HOST] }, /not GET/],
    ["a query of the buyer's", { request: [GET.replace("p-1", "p-1?callback=x"), HOST] }, /not GET/],
    ["a second request", { more: `GET /echo HTTP/1.1\r\n${HOST}\r\n\r\n` }, /more than one request/],
    ["an error", { response: ["HTTP/1.1 404 Not Found", OK[1], LENGTH] }, /404/],
    ["a page", { response: [OK[0], "Content-Type: text/html", LENGTH] }, /content-type/],
    ["a compressed body", { response: [...OK, LENGTH, "Content-Encoding: gzip"] }, /compressed/],
    ["a body that is cut short", { body: BODY.slice(0, -1) }, /content-length/],
    ["a second response", { body: BODY + message([...OK, LENGTH], BODY) }, /content-length/],
    ["two ways of framing", { response: [...OK, LENGTH, CHUNKED] }, /content-length/],
    ["chunks with no last one", { response: [...OK, CHUNKED], body: "2\r\n{}\r\n" }, /chunks/],
  ]) {
    it(`is refused for ${what}`, () => refused(() => answer(changes), "invalid_evidence", pattern));
  }

  for (const [what, changes, pattern] of [
    ["the request line", { request: [GET.replace("p-1", "«p-1»"), HOST] }, /request's first line/],
    ["the status", { response: ["HTTP/1.1 «404»", OK[1], LENGTH] }, /response's first line/],
    [
      "the host, though the request line names it",
      { request: [GET.replace("/v1", "https://api.bank.example/v1"), "Host: «evil.example»"] },
      /show its host/,
    ],
    ["a header before the host", { request: [GET, "A: «b»", HOST] }, /show its host/],
    ["a header before the length", { response: [...OK, "A: «b»", LENGTH] }, /content-length/],
    ["a chunk's size", { response: [...OK, CHUNKED], body: "«2»\r\n{}\r\n0\r\n\r\n" }, /chunks/],
    [
      "headers that could be a second request and its answer",
      { request: [GET, HOST, "A: «b»"], response: [...OK, LENGTH, "A: «b»"] },
      /connection: close/,
    ],
  ]) {
    it(`is refused for a redaction of ${what}`, () => refused(() => answer(changes), "redacted_evidence", pattern));
  }
});
