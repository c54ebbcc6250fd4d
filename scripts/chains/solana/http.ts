import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { answerJsonRpc, type Dispatch } from "./json-rpc.ts";

/** Agave's limit, which bounds a batch too. */
export const MAX_BODY_BYTES = 50 * 1024;

export function createHttpServer(dispatch: Dispatch): Server {
  const server = createServer((request, response) => {
    response.setHeader("access-control-allow-origin", "*");
    if (request.method === "OPTIONS") {
      response.setHeader("access-control-allow-methods", "OPTIONS, POST");
      response.setHeader("access-control-allow-headers", request.headers["access-control-request-headers"] ?? "*");
      response.setHeader("access-control-max-age", "86400");
      reply(response, 200, "");
    } else if (request.method === "GET" && request.url === "/health") reply(response, 200, "ok");
    else if (request.method !== "POST") reply(response, 405, "JSON-RPC takes POST\n");
    else if (!/^application\/json\b/i.test(request.headers["content-type"] ?? "")) {
      reply(response, 415, "The content type must be application/json\n");
    } else answer(request, response, dispatch);
  });
  // Longer than clients keep an idle connection, so that none is closed under a request.
  server.keepAliveTimeout = 120_000;
  return server;
}

function answer(request: IncomingMessage, response: ServerResponse, dispatch: Dispatch): void {
  const chunks: Buffer[] = [];
  let size = 0;
  request.on("data", (chunk: Buffer) => {
    size += chunk.length;
    if (size <= MAX_BODY_BYTES) chunks.push(chunk);
  });
  request.on("end", () => {
    if (size > MAX_BODY_BYTES) reply(response, 413, `The body is over the limit of ${MAX_BODY_BYTES} bytes\n`);
    else reply(response, 200, answerJsonRpc(`${Buffer.concat(chunks)}`, dispatch) ?? "", "application/json");
  });
}

function reply(response: ServerResponse, status: number, body: string, type = "text/plain"): void {
  response.writeHead(status, { "content-type": `${type}; charset=utf-8`, "content-length": Buffer.byteLength(body) });
  response.end(body);
}
