import express, { type Express, type RequestHandler } from "express";
import { answerErrors } from "../../host/http/errors.ts";
import { failure, quote } from "../../sdk/errors.ts";
import { bigintAsString, stringifyJson } from "../../sdk/parsing/json.ts";
import type { Context } from "../context.ts";
import { admission, allowOrigins, outsideAdmission } from "./admission.ts";
import { appPages } from "./app-pages.ts";
import { bodyReader } from "./body.ts";
import { consolePage } from "./console-page.ts";
import { docsPage } from "./docs-page.ts";
import { observeRequests } from "./metrics.ts";
import { openApiDocument } from "./openapi.ts";
import type { Route } from "./route.ts";

export function createApp(routes: Route[], context: Context): Express {
  const { config, log, registry } = context;
  const { proxies, networks } = config;
  const app = express();
  app.disable("x-powered-by").disable("etag").set("trust proxy", proxies).set("json replacer", bigintAsString);
  const limit = outsideAdmission(config);
  app.use(observeRequests(registry, log), ...allowOrigins(config, limit.other), (_request, response, next) => {
    response.set("x-content-type-options", "nosniff");
    next();
  });

  const names = networks.map(({ manifest }) => manifest.name);
  let specification: Buffer | undefined;
  app.get("/openapi.json", limit.report, (_request, response) => {
    specification ??= Buffer.from(stringifyJson(openApiDocument(routes, names)));
    response.type("json").send(specification);
  });
  app.get(
    "/metrics",
    limit.report,
    async (_request, response) => void response.type(registry.contentType).send(await registry.metrics()),
  );

  const [admit, body] = [admission(context), bodyReader(context)];
  // A path with fewer fields comes first, so that `vault/tvl` is not taken for `vault/{owner}`.
  const fieldCount = (path: string): number => path.split("{").length;
  for (const path of [...new Set(routes.map((it) => it.path))].sort((a, b) => fieldCount(a) - fieldCount(b))) {
    const [served, here] = [app.route(path.replace(/\{(\w+)\}/g, ":$1")), routes.filter((it) => it.path === path)];
    for (const route of here)
      served[route.method](
        ...[admit(route), route.guard ?? [], route.method === "post" ? body(route) : []].flat(),
        answer(route),
      );
    served.all(limit.other, wrongMethod(path, here));
  }

  app.use(limit.other, docsPage(), consolePage(config), appPages(config), (request) => {
    throw failure("not_found", `there is no route ${request.method} ${quote(request.path)}; /docs lists them`);
  });
  app.use(answerErrors(log));
  return app;
}

function answer(route: Route): RequestHandler {
  return async ({ params, query, body, headers }, response) => {
    const { caller } = response.locals;
    const result = await route.handle({ params: params as Record<string, string>, query, body, headers, caller });
    // The path is the operator's, and may lie in a folder such as `.proofrail`.
    if (route.sendsFile)
      return response.sendFile(result as string, { dotfiles: "allow", acceptRanges: false, lastModified: false });
    if (route.makesJob) response.status(202).location(`/v1/jobs/${(result as { id: string }).id}`);
    else response.status(route.statusOf?.(result) ?? 200);
    if (route.scope !== undefined) response.set("cache-control", "no-store");
    response.json(result);
  };
}

function wrongMethod(path: string, routes: Route[]): RequestHandler {
  return (_request, response) => {
    const methods = routes.map(({ method }) => method.toUpperCase()).join(", ");
    response.set("allow", methods);
    throw failure("method_not_allowed", `${path} takes ${methods}`);
  };
}
