import type { IncomingHttpHeaders } from "node:http";
import type { RequestHandler } from "express";
import type { z } from "zod";
import type { Caller } from "../access/caller.ts";
import type { Scope } from "../access/scopes.ts";

export interface RouteRequest {
  params: Record<string, string>;
  query: Record<string, unknown>;
  body: unknown;
  headers: IncomingHttpHeaders;
  caller: Caller;
}

/** One description serves the router and the OpenAPI file, so the two cannot drift apart. */
export interface Route {
  method: "get" | "post" | "delete";
  /** As OpenAPI spells it: `/v1/{network}/faucet`. */
  path: string;
  operationId: string;
  tag: string;
  summary: string;
  /** What a caller must have; by default, `read`. With null, the handler decides. */
  scope?: Scope | null;
  /** Open to all, and admitted without the database, which it reports on. */
  isProbe?: true;
  /** Left out of the OpenAPI file. */
  isUnlisted?: true;
  /** It answers 202, with a job, and takes an Idempotency-Key. */
  makesJob?: true;
  /** What the handler parses: a POST's body, or a GET's path and query fields. */
  input?: z.ZodObject;
  /** A POST's fields in its path, beside `network`. */
  pathFields?: z.ZodObject;
  output: z.ZodType;
  /** The handler gives a file's path, and the answer is that file. */
  sendsFile?: true;
  /** The handler is given the body unparsed, as a `Uint8Array`, to pass to a worker. */
  takesBytes?: true;
  /** Runs before the body is read. */
  guard?: RequestHandler;
  handle(request: RouteRequest): unknown;
  /** For an answer that is not always a 200. */
  statusOf?(answer: unknown): number;
}
