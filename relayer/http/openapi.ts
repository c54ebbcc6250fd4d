import { z } from "zod";
import { errorSchema } from "../../sdk/chains/transactions.ts";
import { freeName } from "../../sdk/parsing/spelling.ts";
import type { Route } from "./route.ts";

type Json = Record<string, unknown>;

const DESCRIPTION =
  "Ask for unsigned transactions, sign them with any wallet, submit them, and follow the result. " +
  "Amounts and field elements are decimal strings.";

export function openApiDocument(routes: Route[], networks: string[]): Json {
  const paths: Record<string, Json> = {};
  const ids = new Set<string>();
  for (const route of routes.filter(({ isUnlisted }) => !isUnlisted)) {
    const operationId = freeName(route.operationId, (id) => ids.has(id));
    ids.add(operationId);
    paths[route.path] = { ...paths[route.path], [route.method]: operation({ ...route, operationId }, networks) };
  }
  return {
    openapi: "3.1.0",
    info: {
      title: "Proofrail relayer",
      version: "1",
      description: DESCRIPTION,
      license: { name: "MIT", identifier: "MIT" },
    },
    paths,
    security: [{}, { bearer: [] }],
    components: {
      securitySchemes: { bearer: { type: "http", scheme: "bearer", description: "An API key, or a sign-in token" } },
      schemas: { Error: jsonSchema(z.object({ error: errorSchema })) },
    },
  };
}

function operation(route: Route, networks: string[]): Json {
  const { method, path, operationId, tag, summary, input, output } = route;
  const content = (schema: Json): Json => ({ "application/json": { schema } });
  const error = content({ $ref: "#/components/schemas/Error" });
  const parameters: Json[] = [];
  if (path.includes("{network}")) {
    parameters.push({ name: "network", in: "path", required: true, schema: { type: "string", enum: networks } });
  }
  if (route.makesJob)
    parameters.push({ name: "Idempotency-Key", in: "header", schema: { type: "string", maxLength: 255 } });
  const inUrl = method === "post" ? route.pathFields : input;
  if (inUrl) {
    const { properties = {}, required = [] } = jsonSchema(inUrl) as { properties?: Json; required?: string[] };
    for (const [name, schema] of Object.entries(properties)) {
      const isInPath = path.includes(`{${name}}`);
      parameters.push({ name, in: isInPath ? "path" : "query", required: isInPath || required.includes(name), schema });
    }
  }
  return {
    operationId,
    tags: [tag],
    summary,
    parameters,
    ...(method === "post" && input ? { requestBody: { required: true, content: content(jsonSchema(input)) } } : {}),
    responses: {
      [route.makesJob ? 202 : 200]: {
        description: route.makesJob ? "The job is stored" : "Done",
        content: { ...content(jsonSchema(output)), ...(route.sendsFile && { "application/octet-stream": {} }) },
      },
      "4XX": { description: "The caller can mend it", content: error },
      "5XX": { description: "The relayer or its node failed", content: error },
    },
  };
}

/** From the input side, so that answers are not closed to the fields that a later version adds. */
function jsonSchema(schema: z.ZodType): Json {
  const { $schema: _, ...rest } = z.toJSONSchema(schema, { io: "input" });
  return rest;
}
