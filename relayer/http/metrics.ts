import type { RequestHandler } from "express";
import type { Logger } from "pino";
import { Histogram, type Registry } from "prom-client";

/** Times and logs each request under its route's pattern: a path or a body may hold what is private. */
export function observeRequests(registry: Registry, log: Logger): RequestHandler {
  const durations = new Histogram({
    name: "proofrail_http_request_duration_seconds",
    help: "Time from a request's arrival to its answer",
    labelNames: ["method", "route", "status"],
    registers: [registry],
  });
  return (request, response, next) => {
    const stop = durations.startTimer();
    response.on("finish", () => {
      const labels = { method: request.method, route: request.route?.path ?? "other", status: response.statusCode };
      log.debug({ ...labels, seconds: stop(labels) }, "request");
    });
    next();
  };
}
