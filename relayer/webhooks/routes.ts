import { randomBytes, randomUUID } from "node:crypto";
import { z } from "zod";
import { httpUrl } from "../../host/setting-fields.ts";
import { listOf } from "../../sdk/client/api.ts";
import { failure, quote } from "../../sdk/errors.ts";
import { type Caller, requireCredentials } from "../access/caller.ts";
import type { RelayerContext } from "../context.ts";
import { readBounds } from "../feed/log.ts";
import { filtersSchema, readFilters } from "../feed/subscription.ts";
import type { Route } from "../http/route.ts";
import { checkDestination } from "./destinations.ts";

const MAX_WEBHOOKS = 10;
/** "hook" in ASCII. */
const LOCK = 0x686f6f6b;
const COLUMNS = 'id, url, filters, failures, last_error as "lastError", disabled, created_at as "createdAt"';

const webhookSchema = z.object({
  id: z.uuid(),
  url: z.string(),
  filters: z.record(z.string(), z.array(z.string())),
  failures: z.int().describe("In a row"),
  lastError: z.string().nullable(),
  disabled: z.boolean(),
  createdAt: z.iso.datetime(),
});

/** Anonymous callers cannot be told apart, so one could list and delete another's. */
function ownerOf(caller: Caller): string {
  requireCredentials(caller);
  return caller.id;
}

export function webhookRoutes({ config, database, networks, sealer }: RelayerContext): Route[] {
  const input = filtersSchema(networks).extend({
    url: httpUrl.max(2000).regex(/^[!-~]+$/, "must be ASCII, with no spaces"),
  });
  const shared = { path: "/v1/webhooks", tag: "webhooks", scope: "webhooks" } as const;
  return [
    {
      ...shared,
      method: "post",
      operationId: "createWebhook",
      summary: "Have the WebSocket's messages posted to a URL, from now on, as Standard Webhooks",
      input: input.extend({
        fields: z
          .record(z.string(), z.unknown())
          .optional()
          .describe("By an event's field: its value, or a list of values"),
      }),
      output: webhookSchema.extend({ secret: z.string().describe("Shown only this once") }),
      handle({ body, caller }) {
        const owner = ownerOf(caller);
        const { url, ...filters } = readFilters(input, networks, body);
        checkDestination(config.webhooks.allow, url);
        const [id, secret] = [randomUUID(), `whsec_${randomBytes(32).toString("base64")}`];
        return database.transaction(async (sql) => {
          await sql.query(`select pg_advisory_xact_lock(${LOCK}, 0)`, []);
          if ((await sql.query("select from webhooks where caller = $1", [owner])).length >= MAX_WEBHOOKS)
            throw failure("limit_reached", `a caller may have at most ${MAX_WEBHOOKS} webhooks`);
          const [made] = await sql.query<object>(
            `insert into webhooks (id, caller, url, sealed_secret, filters, position)
             values ($1, $2, $3, $4, $5::text::json, $6) returning ${COLUMNS}`,
            [id, owner, url, sealer.seal(secret, id), JSON.stringify(filters), (await readBounds(sql)).head],
          );
          return { ...made, secret };
        });
      },
    },
    {
      ...shared,
      method: "get",
      operationId: "listWebhooks",
      summary: "The caller's webhooks, and how their deliveries go",
      output: listOf(webhookSchema),
      async handle({ caller }) {
        const text = `select ${COLUMNS} from webhooks where caller = $1 order by created_at`;
        return { items: await database.query(text, [ownerOf(caller)]), nextCursor: null };
      },
    },
    {
      ...shared,
      method: "delete",
      path: "/v1/webhooks/{id}",
      operationId: "deleteWebhook",
      summary: "Delete one of the caller's webhooks",
      input: z.object({ id: z.uuid() }),
      output: webhookSchema,
      async handle({ params: { id }, caller }) {
        const [owner, text] = [
          ownerOf(caller),
          `delete from webhooks where id = $1 and caller = $2 returning ${COLUMNS}`,
        ];
        const [gone] = z.uuid().safeParse(id).success ? await database.query(text, [id, owner]) : [];
        if (!gone) throw failure("unknown_webhook", `you have no webhook ${quote(id)}`);
        return gone;
      },
    },
  ];
}
