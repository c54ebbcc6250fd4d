import { once } from "node:events";
import { type IncomingMessage, STATUS_CODES } from "node:http";
import type { Duplex } from "node:stream";
import { ipKeyGenerator, MemoryStore, type Options } from "express-rate-limit";
import type { Logger } from "pino";
import { type ServerOptions, type WebSocket, WebSocketServer } from "ws";
import { bearerOf } from "../../host/http/bearer.ts";
import { failure, ProofrailError, quote } from "../../sdk/errors.ts";
import { identify, requireScope } from "../access/caller.ts";
import type { Context } from "../context.ts";
import type { Sql } from "../database/database.ts";
import type { Config } from "../settings/core.ts";
import { CLOSE, follow } from "./connection.ts";
import { FeedReader } from "./reader.ts";
import { readSubscription, type Subscription, type subscriptionSchema } from "./subscription.ts";

export const FEED_PATH = "/v1/ws";
/** A client has nothing to say. What it sends within this size, such as a keep-alive of its own, is ignored. */
const MAX_MESSAGE_BYTES = 1024;
/** Frames of every kind are parsed on the main thread. */
const MAX_BYTES_A_SECOND = 4096;
const GOODBYE_MS = 1000;

/** Admits WebSocket clients, within the limits, and closes them all at the end. */
export class FeedServer {
  readonly #sockets = new WebSocketServer({
    noServer: true,
    maxPayload: MAX_MESSAGE_BYTES,
    autoPong: false,
  } satisfies ServerOptions);
  readonly #perCaller = new Map<string, number>();
  readonly #attempts = new MemoryStore();
  readonly #following = new Set<Promise<void>>();
  readonly #reader: FeedReader;
  readonly #schema: ReturnType<typeof subscriptionSchema>;
  readonly #networks: Context["networks"];
  readonly #sql: Sql;
  readonly #config: Config;
  readonly #log: Logger;
  #isStopping = false;

  constructor(schema: ReturnType<typeof subscriptionSchema>, { config, log, database, networks }: Context) {
    this.#networks = networks;
    this.#reader = new FeedReader(database);
    this.#sql = database;
    this.#schema = schema;
    this.#config = config;
    this.#log = log;
    this.#attempts.init({ windowMs: 60_000 } as Options);
  }

  get connections(): number {
    return this.#sockets.clients.size;
  }

  async upgrade(request: IncomingMessage, stream: Duplex, head: Buffer): Promise<void> {
    stream.on("error", () => stream.destroy());
    const caller = ipKeyGenerator(callerOf(request, this.#config.proxies));
    const token = tokenOf(request);
    let subscription: Subscription;
    try {
      const limit = Math.ceil(this.#config.limits.getsPerMinute / 10);
      if ((await this.#attempts.increment(caller)).totalHits > limit)
        throw failure("rate_limited", `the limit is ${limit} new WebSocket connections per minute`);
      const identity = await identify(this.#sql, this.#config, token);
      requireScope(identity, "read");
      subscription = this.#admit(request, caller, identity.id);
    } catch (error) {
      refuse(stream, error instanceof ProofrailError ? error : failure("invalid_request", "the URL cannot be read"));
      return;
    }
    this.#sockets.handleUpgrade(request, stream, head, (socket) => {
      this.#count(caller, 1);
      socket.on("close", () => this.#count(caller, -1));
      limitChatter(stream, socket);
      const checkToken = token === undefined ? async () => {} : this.#watchToken(socket, token);
      // The library has by then closed the socket with the fitting code.
      socket.on("error", (error) => this.#log.debug({ err: error }, "a WebSocket client broke the protocol"));
      const following = follow(socket, subscription, this.#reader, this.#config.feed, checkToken)
        .catch((error) => {
          this.#log.error({ err: error }, "the feed could not be read");
          socket.close(CLOSE.failed, "the relayer failed; reconnect with your cursor");
        })
        .finally(() => this.#following.delete(following));
      this.#following.add(following);
    });
  }

  async stop(): Promise<void> {
    this.#isStopping = true;
    this.#attempts.shutdown();
    const closed = once(this.#sockets, "close");
    for (const socket of this.#sockets.clients) socket.close(CLOSE.stopping, "the relayer is stopping");
    this.#sockets.close();
    const late = setTimeout(() => {
      for (const socket of this.#sockets.clients) socket.terminate();
    }, GOODBYE_MS);
    await Promise.all([closed, ...this.#following]);
    clearTimeout(late);
  }

  /** Gives the check that it repeats. */
  #watchToken(socket: WebSocket, token: string): () => Promise<unknown> {
    const check = (): Promise<unknown> =>
      identify(this.#sql, this.#config, token).catch((error) => {
        if (error.code !== "unauthenticated") throw error;
        socket.close(CLOSE.unauthenticated, "the token is revoked or expired");
      });
    const timer = setInterval(() => check().catch(() => {}), this.#config.feed.heartbeatSeconds * 1000);
    socket.on("close", () => clearInterval(timer));
    return check;
  }

  #admit(request: IncomingMessage, caller: string, identity: string): Subscription {
    const { pathname, searchParams } = new URL(`${request.url}`, "http://relayer");
    const { maxConnections, maxConnectionsPerIp } = this.#config.feed;
    if (pathname !== FEED_PATH) throw failure("not_found", `${quote(pathname)} takes no upgrade; ${FEED_PATH} does`);
    if (this.#isStopping) throw failure("relayer_unavailable", "the relayer is stopping");
    if ((this.#perCaller.get(caller) ?? 0) >= maxConnectionsPerIp)
      throw failure("rate_limited", `the limit is ${maxConnectionsPerIp} WebSocket connections for each IP address`);
    if (this.connections >= maxConnections)
      throw failure("relayer_unavailable", `the relayer has its limit of ${maxConnections} WebSocket connections`);
    return readSubscription(this.#schema, this.#networks, searchParams, identity);
  }

  #count(caller: string, change: number): void {
    const count = (this.#perCaller.get(caller) ?? 0) + change;
    if (count === 0) this.#perCaller.delete(caller);
    else this.#perCaller.set(caller, count);
  }
}

function limitChatter(stream: Duplex, socket: WebSocket): void {
  let second = { at: 0, bytes: 0 };
  stream.on("data", ({ length }: Buffer) => {
    if (Date.now() - second.at >= 1000) second = { at: Date.now(), bytes: 0 };
    second.bytes += length;
    // A closing handshake would go on reading.
    if (second.bytes > MAX_BYTES_A_SECOND) socket.terminate();
  });
}

/** A browser cannot set a WebSocket's headers, and a URL gets into logs. So it offers the protocol `bearer.TOKEN`. */
function tokenOf({ headers }: IncomingMessage): string | undefined {
  return (
    bearerOf(headers.authorization) ?? /(?:^|[ ,])bearer\.([\w-]*)/.exec(headers["sec-websocket-protocol"] ?? "")?.[1]
  );
}

/** As Express finds it: each trusted proxy vouches for one more address, from the right. */
function callerOf({ socket, headers }: IncomingMessage, proxies: number): string {
  const forwarded = `${headers["x-forwarded-for"] ?? ""}`.split(/[\s,]+/).filter(Boolean);
  return [...forwarded, `${socket.remoteAddress}`].slice(-1 - proxies)[0] as string;
}

function refuse(stream: Duplex, error: ProofrailError): void {
  const body = JSON.stringify({ error });
  const head = [
    `HTTP/1.1 ${error.status} ${STATUS_CODES[error.status]}`,
    "connection: close",
    "content-type: application/json",
    `content-length: ${Buffer.byteLength(body)}`,
  ];
  stream.end(`${head.join("\r\n")}\r\n\r\n${body}`, () => stream.destroy());
}
