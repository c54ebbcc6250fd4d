import { createServer, type Server } from "node:http";
import { stringify } from "lossless-json";
import { type WebSocket, WebSocketServer } from "ws";
import { MAX_BODY_BYTES } from "./http.ts";
import { answerJsonRpc } from "./json-rpc.ts";
import type { Ledger } from "./ledger.ts";
import { methodNotFound } from "./methods/index.ts";
import { invalidParams } from "./rpc-error.ts";
import { SUBSCRIPTIONS, type Subscription } from "./subscriptions.ts";

/** A client that has left this much unread is dropped. */
const MAX_BACKLOG_BYTES = 16 * 2 ** 20;

type Subscribed = Map<number, Subscription & { kind: string }>;

/** `notify` must be called once after each block. */
export function createWebsocketServer(ledger: Ledger): { server: Server; notify(): void } {
  const server = createServer((_, response) => response.writeHead(426).end());
  const sockets = new WebSocketServer({ noServer: true, maxPayload: MAX_BODY_BYTES });
  const clients = new Map<WebSocket, Subscribed>();
  let lastId = 0;

  function dispatch(subscribed: Subscribed, name: string, params: unknown): unknown {
    const [, kind = "", verb] = /^([a-z]+)(Subscribe|Unsubscribe)$/.exec(name) ?? [];
    const subscribe = SUBSCRIPTIONS.get(kind);
    if (!subscribe) throw methodNotFound(name);
    if (verb === "Subscribe") {
      const subscription = subscribe(ledger, params);
      subscribed.set(++lastId, { ...subscription, kind });
      return lastId;
    }
    if (!Array.isArray(params) || !subscribed.delete(params[0])) throw invalidParams("Invalid subscription id.");
    return true;
  }

  server.on("upgrade", (request, stream, head) => {
    sockets.handleUpgrade(request, stream, head, (socket) => {
      const subscribed: Subscribed = new Map();
      clients.set(socket, subscribed);
      socket.on("close", () => clients.delete(socket));
      socket.on("error", () => socket.terminate());
      socket.on("message", (text) => {
        const answer = answerJsonRpc(`${text}`, (name, params) => dispatch(subscribed, name, params));
        if (answer) socket.send(answer);
      });
    });
  });

  return {
    server,
    notify() {
      for (const [socket, subscribed] of clients) {
        try {
          notifyClient(socket, subscribed);
        } catch (error) {
          // A notification cannot carry an error, and silence would pass for "no change".
          socket.close(1011, (error as Error).message.slice(0, 120));
        }
        if (socket.bufferedAmount > MAX_BACKLOG_BYTES) socket.terminate();
      }
    },
  };
}

function notifyClient(socket: WebSocket, subscribed: Subscribed): void {
  for (const [subscription, { kind, poll, once }] of subscribed) {
    for (const result of poll()) {
      socket.send(stringify({ jsonrpc: "2.0", method: `${kind}Notification`, params: { result, subscription } }) ?? "");
      if (once) subscribed.delete(subscription);
    }
  }
}
