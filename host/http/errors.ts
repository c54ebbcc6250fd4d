import type { ErrorRequestHandler } from "express";
import type { Logger } from "pino";
import { RpcError } from "../../sdk/chains/rpc.ts";
import { failure, ProofrailError } from "../../sdk/errors.ts";
import { isRecord } from "../../sdk/parsing/json.ts";
import { missingPackage } from "../missing-package.ts";

/** Gives every failure the one shape. What was not foreseen goes to the log, and the caller hears nothing of it. */
export function answerErrors(log: Logger): ErrorRequestHandler {
  return (error, request, response, _next) => {
    const known = classify(error);
    const answer = known ?? failure("internal_error", "the server failed; its log has the cause");
    if (answer.status >= 500) log[known ? "warn" : "error"]({ err: error, route: request.route?.path }, answer.message);
    if (answer.code === "unauthenticated") response.set("www-authenticate", "Bearer");
    if (isRecord(answer.details) && answer.details.retryAfter)
      response.set("retry-after", `${answer.details.retryAfter}`);
    response.status(answer.status).json({ error: answer });
  };
}

function classify(error: unknown): ProofrailError | undefined {
  if (error instanceof ProofrailError) return error;
  if (error instanceof RpcError)
    return failure("node_unavailable", `the node refused the relayer's request (error ${error.code})`);
  if (error instanceof URIError) return failure("invalid_request", "the path has a broken percent-escape");
  return missingPackage(error);
}
