import { once } from "node:events";
import { text } from "node:stream/consumers";
import { WebSocket } from "ws";
import { eventually } from "./eventually.ts";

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
