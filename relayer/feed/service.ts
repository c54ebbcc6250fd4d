import { Gauge } from "prom-client";
import { z } from "zod";
import { failure } from "../../sdk/errors.ts";
import type { Route } from "../http/route.ts";
import type { Service } from "../service.ts";
import { prune } from "./log.ts";
import { FEED_PATH, FeedServer } from "./server.ts";
import { subscriptionSchema } from "./subscription.ts";

const PRUNE_MS = 60_000;

export const feedService: Service = (context, listener) => {
  const { config, log, registry, database, networks } = context;
  const input = subscriptionSchema(networks);
  const server = new FeedServer(input, context);
  listener.server.on("upgrade", (request, stream, head) => server.upgrade(request, stream, head));
  new Gauge({
    name: "proofrail_websocket_connections",
    help: "Open WebSocket connections",
    registers: [registry],
    collect() {
      this.set(server.connections);
    },
  });
  const pruning = setInterval(
    () => prune(database, config.feed.keepMessages).catch((err) => log.warn({ err }, "the feed could not be pruned")),
    PRUNE_MS,
  ).unref();

  // An upgrade never reaches the router. This describes it, and answers a plain GET.
  const route: Route = {
    method: "get",
    path: FEED_PATH,
    operationId: "feed",
    tag: "relayer",
    summary: "A WebSocket of events, undone events, balances, totals and the caller's jobs, resumable from a cursor",
    input,
    output: z.looseObject({ type: z.string(), cursor: z.string() }).describe("Each message"),
    handle() {
      throw failure("upgrade_required", `${FEED_PATH} is a WebSocket; connect with a WebSocket client`);
    },
  };
  return {
    routes: [route],
    stop() {
      clearInterval(pruning);
      return server.stop();
    },
  };
};
