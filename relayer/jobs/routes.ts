import { z } from "zod";
import { listOf } from "../../sdk/client/api.ts";
import { cursorField, limitField, pageOf } from "../../sdk/client/paging.ts";
import { failure, quote } from "../../sdk/errors.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { jobSchema } from "../../sdk/relay/jobs.ts";
import { requireCredentials } from "../access/caller.ts";
import type { Context } from "../context.ts";
import type { Route } from "../http/route.ts";
import { COLUMNS, type JobRow, toJob } from "./records.ts";

const INDEX_WAIT_MS = 2000;
const listInput = z.strictObject({ cursor: cursorField(/^\d{1,15}$/), limit: limitField });

export function jobRoutes({ database, networks }: Context): Route[] {
  return [
    {
      method: "get",
      path: "/v1/jobs/{id}",
      operationId: "getJob",
      tag: "jobs",
      summary: "A job, for whoever made it, or for the wallet that authorised it",
      scope: null,
      input: z.object({ id: z.uuid() }),
      output: jobSchema,
      async handle({ params: { id }, caller }) {
        const text = `select ${COLUMNS} from jobs where id = $1 and $2 in (caller, signer)`;
        const [row] = z.uuid().safeParse(id).success ? await database.query<JobRow>(text, [id, caller.id]) : [];
        // Another's job reads as no job.
        if (!row) throw failure("unknown_job", `you have no job ${quote(id)}`);
        // So that a client which saw it succeed then reads its own write.
        const { hash, block, events } = (row.result ?? {}) as { hash?: string; block: number; events: unknown[] };
        if (hash && events.length > 0 && Date.now() - row.updated_at.getTime() < 30 * INDEX_WAIT_MS)
          await networks
            .get(`${row.network}`)
            ?.indexer.catchUpWith(hash, block, INDEX_WAIT_MS)
            .catch(() => {});
        return toJob(row);
      },
    },
    {
      method: "get",
      path: "/v1/jobs",
      operationId: "listJobs",
      tag: "jobs",
      summary: "The caller's jobs, newest first",
      scope: null,
      input: listInput,
      output: listOf(jobSchema),
      async handle({ query, caller }) {
        requireCredentials(caller);
        const { cursor = Number.MAX_SAFE_INTEGER, limit } = parseFields(listInput, query);
        const page = (column: string): string =>
          `(select id from jobs where ${column} = $1 and place < $2 order by place desc limit $3)`;
        const rows = await database.query<JobRow>(
          `select ${COLUMNS} from jobs where id in (${page("caller")} union ${page("signer")}) order by place desc limit $3`,
          [caller.id, cursor, limit + 1],
        );
        const { items, nextCursor } = pageOf(rows, limit, ({ place }) => `${place}`);
        return { items: items.map(toJob), nextCursor };
      },
    },
  ];
}
