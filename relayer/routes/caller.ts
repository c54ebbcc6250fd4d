import { type CallerInfo, callerSchema } from "../../sdk/client/api.ts";
import type { Sql } from "../database/database.ts";
import type { Route } from "../http/route.ts";
import { namespacesOf } from "../policy/namespaces.ts";

export function callerRoute(sql: Sql): Route {
  return {
    method: "get",
    path: "/v1/whoami",
    operationId: "whoami",
    tag: "access",
    summary: "Who the caller is, and what it may do",
    scope: null,
    output: callerSchema,
    async handle({ caller: { id, kind, scopes } }): Promise<CallerInfo> {
      return { id, kind, scopes: [...new Set(scopes)], namespaces: await namespacesOf(sql, id) };
    },
  };
}
