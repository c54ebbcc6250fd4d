import type { RequestHandler } from "express";
import type { z } from "zod";

export interface RouteRequest {
  params: Record<string, string>;
  query: Record<string, unknown>;
  body: unknown;
}

/** One description serves the router and the OpenAPI file, so the two cannot drift apart. */
export interface Route {
  method: "get" | "post";
  /** As OpenAPI spells it: `/v1/{network}/faucet`. */
  path: string;
  operationId: string;
  tag: string;
  summary: string;
  /** What the handler parses: a POST's body, or a GET's path and query fields. */
  input?: z.ZodObject;
  output: z.ZodType;
  /** Runs before the body is read. */
  guard?: RequestHandler;
  handle(request: RouteRequest): unknown;
  /** For an answer that is not always a 200. */
  statusOf?(answer: unknown): number;
}
