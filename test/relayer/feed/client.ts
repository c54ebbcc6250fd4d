import { once } from "node:events";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { WebSocket } from "ws";
import { listen } from "../../../host/http/listener.ts";
import { loadConfig } from "../../../relayer/config.ts";
import { startRelayer } from "../../../relayer/start.ts";

/** Asks until the answer is truthy, and gives it. */
export async function eventually(ask) {
  for (const deadline = Date.now() + 180_000; Date.now() < deadline; await sleep(20)) {
    const answer = await ask();
    if (answer) return answer;
  }
  throw new Error(`it never came true: ${ask}`);
}

/** The defaults but for these. Reconciliation runs only when a test asks for it. */
export function settings({ feed, reconciliation, ...rest } = {}) {
  const defaults = loadConfig(undefined, {});
  return {
    ...defaults,
    port: 0,
    logLevel: "silent",
    limits: { ...defaults.limits, getsPerMinute: 10 ** 9, postsPerMinute: 10 ** 9 },
    indexer: { pollMs: 100 },
    feed: { ...defaults.feed, ...feed },
    reconciliation: { ...defaults.reconciliation, intervalSeconds: 3600, ...reconciliation },
    ...rest,
  };
}

export async function relayerOn(database, changes) {
  const listener = await listen("127.0.0.1", 0);
  return { url: listener.url, ...(await startRelayer(listener, settings(changes), database)) };
}

const open = (url, query, options) =>
  new WebSocket(`${url.replace("http", "ws")}/v1/ws?${new URLSearchParams(query)}`, options);

/** A client that keeps every message. Resolves once the relayer is ready. */
export async function subscribe(url, query = {}, options = {}) {
  const socket = open(url, query, options);
  const messages = [];
  socket.on("message", (data) => messages.push(JSON.parse(data)));
  const closed = once(socket, "close").then(([code]) => code);
  const ofType = (type) => messages.filter((message) => message.type === type);
  const first = (isWanted) => eventually(() => messages.find(isWanted));
  await first(({ type }) => type === "ready");
  /** Gives the cursor to come back with. */
  async function leave() {
    socket.close();
    await closed;
    return messages.at(-1).cursor;
  }
  return { socket, messages, closed, ofType, first, leave };
}

/** The status and code with which an upgrade is refused. */
export async function refusalOf(url, query = {}, options = {}) {
  const [, response] = await once(open(url, query, options), "unexpected-response");
  return [response.statusCode, JSON.parse(await text(response)).error.code];
}
