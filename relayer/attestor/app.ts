import cors from "cors";
import express, { type Express } from "express";
import { destination, pino } from "pino";
import { jsonBody } from "../../host/http/body.ts";
import { answerErrors } from "../../host/http/errors.ts";
import { failure, quote } from "../../sdk/errors.ts";
import { limitRate } from "../http/rate-limit.ts";
import type { Attestor } from "./attestor.ts";

const BODY_BYTES = 2 ** 20;

export interface AttestorLimits {
  /** Receipts asked for, by IP address. */
  perMinute: number;
  /** How many proxies stand in front. */
  proxies: number;
}

/** Any page may call it: a request's only authority is the evidence that it carries. */
export function attestorApp(attestor: Attestor, { perMinute, proxies }: AttestorLimits): Express {
  const app = express().disable("x-powered-by").disable("etag").set("trust proxy", proxies).use(cors());
  app.get("/health", (_request, response) => void response.json({ status: "ok" }));
  app.get("/v1/attestor", (_request, response) => void response.json(attestor.info));
  app.post(
    "/v1/receipts",
    limitRate({ limit: perMinute, what: "receipts", per: "minute" }),
    jsonBody(BODY_BYTES),
    async ({ body }, response) => void response.set("cache-control", "no-store").json(await attestor.attest(body)),
  );
  app.use(({ method, path }) => {
    const routes = "GET /v1/attestor and POST /v1/receipts";
    throw failure("not_found", `there is no route ${method} ${quote(path)}; an attestor has ${routes}`);
  });
  return app.use(answerErrors(pino({}, destination({ dest: 2, sync: true }))));
}
