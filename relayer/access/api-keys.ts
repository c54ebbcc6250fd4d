import { randomBytes } from "node:crypto";
import { failure, quote } from "../../sdk/errors.ts";
import { stringifyJson } from "../../sdk/parsing/json.ts";
import type { Sql } from "../database/database.ts";
import { newToken } from "./caller.ts";
import type { Scope } from "./scopes.ts";

export interface KeyTerms {
  name: string;
  scopes: Scope[];
  perMinute: number;
  /** By network, in wei or lamports a day. Where it has none, it can relay nothing. */
  budgets: Record<string, string>;
}

export interface ApiKey extends KeyTerms {
  id: string;
  /** By network, with what its open jobs have reserved. */
  spentToday: Record<string, string>;
  createdAt: Date;
  revokedAt: Date | null;
}

const COLUMNS = `id, name, scopes, per_minute as "perMinute", budgets, created_at as "createdAt", revoked_at as "revokedAt",
  (select coalesce(json_object_agg(network, spent::text), '{}') from spending
   where budget = 'key:' || id and day = (now() at time zone 'utc')::date) as "spentToday"`;

/** The only time that the key itself is known. */
export async function createApiKey(
  sql: Sql,
  { name, scopes, perMinute, budgets }: KeyTerms,
): Promise<ApiKey & { key: string }> {
  const { token, hash } = newToken("key");
  const [made] = await sql.query<ApiKey>(
    `insert into api_keys (id, hash, name, scopes, per_minute, budgets)
     values ($1, $2, $3, $4::text[], $5, $6::text::json) returning ${COLUMNS}`,
    [randomBytes(6).toString("hex"), hash, name, scopes, perMinute, stringifyJson(budgets)],
  );
  return { ...(made as ApiKey), key: token };
}

export function listApiKeys(sql: Sql): Promise<ApiKey[]> {
  return sql.query(`select ${COLUMNS} from api_keys order by created_at`);
}

/** Its webhooks go with it. Its jobs that are under way go on. */
export async function revokeApiKey(sql: Sql, id: string): Promise<ApiKey> {
  const [key] = await sql.query<ApiKey>(
    `with hooks as (delete from webhooks where caller = 'key:' || $1)
     update api_keys set revoked_at = coalesce(revoked_at, now()) where id = $1 returning ${COLUMNS}`,
    [id],
  );
  if (key) return key;
  // Whoever gave the key in place of its id should not see it echoed into a log.
  throw failure(
    "unknown_api_key",
    `there is no key with the id ${quote(id.slice(0, 12))}; \`proofrail keys list\` shows the ids`,
  );
}
