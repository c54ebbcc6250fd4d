import type { RequestHandler } from "express";
import { rateLimit } from "express-rate-limit";
import { failure } from "../../sdk/errors.ts";
import type { Sql } from "../database/database.ts";
import { SharedCounter } from "./shared-counter.ts";

const WINDOWS = { minute: 60_000, hour: 3_600_000 };

interface Limit {
  limit: number;
  /** "GET requests". Limits with the same words and network share their count. */
  what: string;
  network?: string;
  per: keyof typeof WINDOWS;
  /** Where relayers share the count. Without it, this process counts alone. */
  sql?: Sql;
  /** By default, the caller's IP address is what is counted. */
  by?: "address" | "caller";
}

/** A refusal carries Retry-After. */
export function limitRate({ limit, what, network = "", per, sql, by }: Limit): RequestHandler {
  return rateLimit({
    limit,
    windowMs: WINDOWS[per],
    store: sql && new SharedCounter(sql, `${what} ${network}`, WINDOWS[per], limit),
    ...(by === "caller" && { keyGenerator: (_request, response) => response.locals.caller.id }),
    standardHeaders: "draft-7",
    legacyHeaders: false,
    // Its warnings are for developers, and a caller's headers can set them off.
    validate: false,
    handler: (_request, _response, next) => next(failure("rate_limited", `the limit is ${limit} ${what} per ${per}`)),
  });
}
