import express, { type Express, type RequestHandler } from "express";
import type { Logger } from "pino";
import type { Registry } from "prom-client";
import { failure, quote } from "../../sdk/errors.ts";
import { bigintAsString } from "../../sdk/json.ts";
import type { Config } from "../config.ts";
import { jsonBody } from "./body.ts";
import { docsPage } from "./docs-page.ts";
import { answerErrors } from "./errors.ts";
import { observeRequests } from "./metrics.ts";
import { openApiDocument } from "./openapi.ts";
import { limitRate } from "./rate-limit.ts";
import type { Route } from "./route.ts";

export function createApp(routes: Route[], config: Config, log: Logger, registry: Registry): Express {
  const { limits, proxies, networks } = config;
  const app = express();
  app.disable("x-powered-by").disable("etag").set("trust proxy", proxies).set("json replacer", bigintAsString);
  app.use(observeRequests(registry, log), (_request, response, next) => {
    response.set("x-content-type-options", "nosniff");
    next();
  });

  const specification = openApiDocument(
    routes,
    networks.map(({ manifest }) => manifest.name),
  );
  app.get("/", (_request, response) => response.redirect("/docs"));
  app.get("/openapi.json", (_request, response) => void response.json(specification));
  app.get(
    "/metrics",
    async (_request, response) => void response.type(registry.contentType).send(await registry.metrics()),
  );
  app.use(docsPage());

  const rate = {
    get: limitRate(limits.getsPerMinute, "GET requests", "minute"),
    post: limitRate(limits.postsPerMinute, "POST requests", "minute"),
  };
  const body = jsonBody(limits.bodyBytes);
  // A path with fewer fields comes first, so that `vault/tvl` is not taken for `vault/{owner}`.
  const fieldCount = ({ path }: Route): number => path.split("{").length;
  for (const route of routes.toSorted((a, b) => fieldCount(a) - fieldCount(b))) {
    const stages = [rate[route.method], route.guard ?? [], route.method === "post" ? body : []].flat();
    app
      .route(route.path.replace(/\{(\w+)\}/g, ":$1"))
      [route.method](...stages, answer(route))
      .all(wrongMethod(route));
  }

  app.use((request) => {
    throw failure("not_found", `there is no route ${request.method} ${quote(request.path)}; /docs lists them`);
  });
  app.use(answerErrors(log));
  return app;
}

function answer(route: Route): RequestHandler {
  return async ({ params, query, body }, response) => {
    const result = await route.handle({ params: params as Record<string, string>, query, body });
    response.status(route.statusOf?.(result) ?? 200).json(result);
  };
}

function wrongMethod(route: Route): RequestHandler {
  return (_request, response) => {
    const method = route.method.toUpperCase();
    response.set("allow", method);
    throw failure("method_not_allowed", `${route.path} takes ${method}`);
  };
}
