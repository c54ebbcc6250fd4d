import type { RequestHandler } from "express";
import { rateLimit } from "express-rate-limit";
import { failure } from "../../sdk/errors.ts";

const WINDOWS = { minute: 60_000, hour: 3_600_000 };

/** Counts by the caller's IP address, in this process. A refusal carries Retry-After. */
export function limitRate(limit: number, what: string, per: keyof typeof WINDOWS): RequestHandler {
  return rateLimit({
    limit,
    windowMs: WINDOWS[per],
    standardHeaders: "draft-7",
    legacyHeaders: false,
    // Its warnings are for developers, and a caller's headers can set them off.
    validate: false,
    handler: (_request, _response, next) => next(failure("rate_limited", `the limit is ${limit} ${what} per ${per}`)),
  });
}
