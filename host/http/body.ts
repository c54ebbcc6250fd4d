import express, { type RequestHandler } from "express";
import { failure, within } from "../../sdk/errors.ts";
import { parseJson } from "../../sdk/parsing/json.ts";

/** Reads a body of any content type as JSON, without losing a digit. The limit also holds after decompression. */
export function jsonBody(limit: number): RequestHandler {
  const readBytes = express.raw({ type: () => true, limit });
  return async (request, response, next) => {
    const error = await new Promise<(Error & { type?: string }) | undefined>((resolve) =>
      readBytes(request, response, resolve),
    );
    if (error?.type === "entity.too.large")
      throw failure("too_large", `the body is over the limit of ${limit} bytes`, { limit });
    if (error) throw failure("invalid_request", `the body cannot be read: ${error.message}`);
    request.body = within("the body", () => parseJson(request.body ?? ""));
    next();
  };
}
