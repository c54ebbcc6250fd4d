import express, { type RequestHandler, type Response } from "express";
import { failure, within } from "../../sdk/errors.ts";
import { parseJson } from "../../sdk/parsing/json.ts";
import { decodeUtf8, withoutPadding } from "../../sdk/parsing/text.ts";

/** Without losing a digit. */
export function parseBody(bytes: Uint8Array): unknown {
  return within("the body", () => parseJson(withoutPadding(decodeUtf8(bytes))));
}

/** Reads a body of any content type, by default as JSON. The limit also holds after decompression. */
export function jsonBody(
  limit: number,
  parse: (bytes: Uint8Array, response: Response) => unknown = parseBody,
): RequestHandler {
  const readBytes = express.raw({ type: () => true, limit });
  return async (request, response, next) => {
    const error = await new Promise<(Error & { type?: string }) | undefined>((resolve) =>
      readBytes(request, response, resolve),
    );
    if (error?.type === "entity.too.large")
      throw failure("too_large", `the body is over the limit of ${limit} bytes`, { limit });
    if (error) throw failure("invalid_request", `the body cannot be read: ${error.message}`);
    request.body = await parse(request.body ?? new Uint8Array(), response);
    next();
  };
}
