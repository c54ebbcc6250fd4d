// Reads HTTP/1.1 from a transcript whose prover chose the requests, and chose what to hide. No HTTP library knows of
// hidden bytes. They could hold line ends, and so whole messages: a header counts only if it comes before the first.
import { failure, quote } from "../../../sdk/errors.ts";
import { HIDDEN } from "../partial-json.ts";
import { isPathOf, type Provider } from "../provider.ts";
import type { Exchange } from "./worker.ts";

interface Message {
  startLine: string;
  /** The value of a header that is in view, in lower case. */
  header(name: string): string | undefined;
  hidesHeaders: boolean;
  body: string;
}

const invalid = (cause: string): Error => failure("invalid_evidence", cause);
const redacted = (cause: string): Error => failure("redacted_evidence", cause);

/** The body of the provider's answer to the provider's request. */
export function answerIn(provider: Provider, { server, sent, received }: Exchange): string {
  const { hostname, host } = new URL(`https://${provider.host}`);
  if (server.toLowerCase() !== hostname) throw invalid(`the presentation is of ${quote(server)}, not of ${hostname}`);
  const request = readMessage("request", sent);
  checkRequest(provider, host, request);

  const response = readMessage("response", received);
  if (!/^HTTP\/1\.[01] 200( |$)/.test(response.startLine))
    throw invalid(`the provider answered ${quote(response.startLine)}`);
  const fault = response.hidesHeaders ? redacted : invalid;
  if (!/^application\/([\w.-]+\+)?json\b/.test(response.header("content-type") ?? ""))
    throw fault("the response does not show a content-type of JSON");
  if ((response.header("content-encoding") ?? "identity") !== "identity")
    throw invalid("the response is compressed; ask for accept-encoding: identity");
  // Otherwise the hidden bytes could run into the answer to a second request, with a body of the prover's choice.
  const isOnlyAnswer = !request.hidesHeaders || [request, response].some((it) => it.header("connection") === "close");
  if (response.hidesHeaders && !isOnlyAnswer)
    throw redacted("both messages hide headers, so one must show connection: close before its first redaction");

  const [length, encoding] = [response.header("content-length"), response.header("transfer-encoding")];
  if (encoding === "chunked" && length === undefined) return joinChunks(response.body);
  if (encoding === undefined && length === `${response.body.length}`) return response.body;
  throw fault("the response does not show a content-length that fits its body, or that it is chunked");
}

function checkRequest(provider: Provider, host: string, request: Message): void {
  const [, origin, path = ""] = /^GET (https:\/\/[^/ ]+)?(\/\S*) HTTP\/1\.1$/.exec(request.startLine) ?? [];
  // The line is not quoted: its query may hold a secret.
  if (!isPathOf(provider, path)) throw invalid(`the request is not GET ${provider.request.path}`);
  // One certificate may front many sites, and the request says which of them answers.
  const named = request.header("host");
  if (named === undefined && request.hidesHeaders)
    throw redacted("the request must show its host before any redaction");
  if (named !== host || (origin && origin.toLowerCase() !== `https://${host}`))
    throw invalid(`the request is not addressed to ${host}`);
  if (request.body !== "") throw invalid("the presentation holds more than one request");
}

function readMessage(kind: string, text: string): Message {
  const headEnd = text.indexOf("\r\n\r\n");
  if (headEnd < 0) throw (text.includes(HIDDEN) ? redacted : invalid)(`the ${kind}'s headers show no end`);
  const [startLine = "", ...lines] = text.slice(0, headEnd).split("\r\n");
  if (startLine.includes(HIDDEN)) throw redacted(`the ${kind}'s first line is redacted`);
  const firstHidden = lines.findIndex((line) => line.includes(HIDDEN));
  const headers = (firstHidden < 0 ? lines : lines.slice(0, firstHidden)).map((line) => {
    const [, name, value] = /^([\w!#$%&'*+.^`|~-]+):([^\r\n]*)$/.exec(line.toLowerCase()) ?? [];
    if (name === undefined || value === undefined) throw invalid(`the ${kind} has a malformed header`);
    return { name, value: value.trim() };
  });
  return {
    startLine,
    header(name) {
      const [found, another] = headers.filter((it) => it.name === name);
      if (another) throw invalid(`the ${kind} has the header ${name} twice`);
      return found?.value;
    },
    hidesHeaders: firstHidden >= 0,
    body: text.slice(headEnd + 4),
  };
}

/** Every size and line end must be in view, up to the last chunk. */
function joinChunks(text: string): string {
  const sizeLine = /([\da-f]{1,8})\r\n/iy;
  for (let body = ""; ; ) {
    const size = Number.parseInt(sizeLine.exec(text)?.[1] ?? "", 16);
    const end = sizeLine.lastIndex + size;
    if (Number.isNaN(size) || !text.startsWith("\r\n", end) || (size === 0 && end + 2 !== text.length))
      throw (text.includes(HIDDEN) ? redacted : invalid)("the response's chunks cannot be followed to their end");
    if (size === 0) return body;
    body += text.slice(sizeLine.lastIndex, end);
    sizeLine.lastIndex = end + 2;
  }
}
