import type { WebSocket } from "ws";
import type { Config } from "../settings/core.ts";
import type { FeedReader } from "./reader.ts";
import { cursorOf, type Subscription, textOf } from "./subscription.ts";

export const CLOSE = { stopping: 1001, failed: 1011, unauthenticated: 4001, tooSlow: 4008 } as const;
const MAX_UNANSWERED_PINGS = 2;

/**
 * Sends a client the feed from its cursor on, until the socket closes. Live or replaying, it gets the next page only
 * once it has taken the last, so the backlog stays in the database and memory holds one page.
 * @param checkToken Closes the socket if its token has ended.
 */
export async function follow(
  socket: WebSocket,
  { from, wants }: Subscription,
  reader: FeedReader,
  { stallSeconds, heartbeatSeconds }: Config["feed"],
  checkToken: () => Promise<unknown>,
): Promise<void> {
  const isOpen = (): boolean => socket.readyState === socket.OPEN;
  let unanswered = 0;
  socket.on("pong", () => {
    unanswered = 0;
  });
  // Answering every ping of a client that does not read would fill memory.
  socket.on("ping", (data) => socket.bufferedAmount === 0 && socket.pong(data));

  const { epoch, pruned, head } = await reader.bounds();
  const isKnown = from?.epoch === epoch && from.seq <= head;
  let position = isKnown && from.seq >= pruned ? from.seq : head;
  const say = (message: object): Promise<void> =>
    send(socket, [JSON.stringify({ cursor: cursorOf(epoch, position), ...message })], stallSeconds);
  const reset = (reason: string): Promise<void> => say({ type: "reset", network: null, reason });

  if (from && !isKnown) await reset("unknown_cursor");
  else if (from && from.seq < pruned) await reset("cursor_expired");
  await say({ type: "ready" });

  let lastBeat = performance.now();
  let revoked = 0;
  while (isOpen()) {
    const page = await reader.after(position);
    // Before the page is sent, so that a key gets nothing that was stored after its revocation.
    if (page.revoked !== revoked) await checkToken();
    revoked = page.revoked;
    if (position < page.pruned) {
      position = (await reader.bounds()).head;
      await reset("cursor_expired");
      continue;
    }
    const texts = page.entries.filter(wants).map((entry) => textOf(epoch, entry));
    const sending = send(socket, texts, stallSeconds);
    // A ping waits behind the backlog. A full socket that makes room shows as well that someone is reading.
    const wasFull = socket.bufferedAmount > 0;
    await sending;
    if (wasFull) unanswered = 0;
    position = page.entries.at(-1)?.seq ?? position;

    if (!isOpen() || performance.now() - lastBeat < heartbeatSeconds * 1000) continue;
    if (unanswered++ === MAX_UNANSWERED_PINGS) return socket.close(CLOSE.tooSlow, "no answer to pings");
    socket.ping();
    await say({ type: "heartbeat" });
    lastBeat = performance.now();
  }
}

/** Resolves once the system has taken all of them, or the socket is closing. */
function send(socket: WebSocket, texts: string[], stallSeconds: number): Promise<void> {
  if (texts.length === 0 || socket.readyState !== socket.OPEN) return Promise.resolve();
  return new Promise((resolve) => {
    const done = (): void => {
      clearTimeout(stall);
      resolve();
    };
    const stall = setTimeout(() => {
      socket.close(CLOSE.tooSlow, "too slow; reconnect with your cursor");
      done();
    }, stallSeconds * 1000);
    for (const [i, text] of texts.entries()) socket.send(text, i === texts.length - 1 ? done : undefined);
  });
}
