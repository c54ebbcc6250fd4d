import { z } from "zod";
import {
  type PublishedTemplate,
  publishedTemplateSchema,
  readPublished,
  templateIdField,
} from "../../sdk/credential/applications.ts";
import { errors } from "../../sdk/credential/errors.ts";
import { failure } from "../../sdk/errors.ts";
import { refusal } from "../../sdk/modules/module.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import type { Sql } from "../database/database.ts";
import type { Route } from "../http/route.ts";
import type { Handlers } from "./messages.ts";

const MAX_TEMPLATES = 1000;

export function defineTemplate(sql: Sql): Handlers["define"] {
  return async (_fields, { signed, caller }) => {
    const { templateId } = readPublished(signed);
    await sql.query(
      `insert into credential_templates select $1, $2, $3
       where (select count(*) from credential_templates where caller = $2) < ${MAX_TEMPLATES} on conflict do nothing`,
      [templateId, caller.id, JSON.stringify(signed)],
    );
    const stored = await findTemplate(sql, templateId);
    if (!stored) throw failure("limit_reached", `a caller may publish at most ${MAX_TEMPLATES} templates`);
    return stored;
  };
}

async function findTemplate(sql: Sql, id: string): Promise<PublishedTemplate | undefined> {
  const [row] = await sql.query<{ signed: string }>("select signed from credential_templates where id = $1", [id]);
  return row && readPublished(JSON.parse(row.signed));
}

export async function loadTemplate(sql: Sql, templateId: string): Promise<PublishedTemplate> {
  const template = await findTemplate(sql, templateId);
  if (!template) throw refusal(errors, "unknown_template", { templateId });
  return template;
}

export function templateRoute(sql: Sql): Route {
  const input = z.object({ templateId: templateIdField });
  return {
    method: "get",
    path: "/v1/credentials/templates/{templateId}",
    operationId: "getCredentialTemplate",
    tag: "credentials",
    summary: "What to fill in, to apply",
    input,
    output: publishedTemplateSchema,
    handle: ({ params }) => loadTemplate(sql, parseFields(input, params).templateId),
  };
}
