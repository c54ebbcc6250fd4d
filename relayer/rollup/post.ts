// The `sequencers` table: which relayer sequences each rollup, and how far its batch has come.

import type { ListedOperation } from "../../sdk/rollup/shapes.ts";
import type { Sql } from "../database/database.ts";
import { fenced, type Lease, type LeasedTable } from "../database/lease.ts";
import type { Place } from "./backlog.ts";
import { OF_ROLLUP } from "./projection.ts";

const MAX_BACK_OFF_SECONDS = 60;
/** The fault may be the holder's own, such as its node, so after these any other relayer may take over. */
const FAILURES_TO_YIELD = 3;

/** A sealed batch. It has its proof once `proofJob` has succeeded, and then a `relayJob`. */
export interface Flight {
  sequence: number;
  oldRoot: string;
  newRoot: string;
  operations: ListedOperation[];
  nonces: [account: number, nonce: number][];
  proofJob: string;
  proof?: object;
  relayJob?: string;
}

export interface Post extends Place {
  sealedSecret: string;
  flight: Flight | null;
  holder: string;
  version: number;
  hasFailed: boolean;
  isResting: boolean;
}

/** What a sealed secret is tied to. */
export const sealedFor = ({ rollupId }: Place): string => `sequencer ${rollupId}`;

export const SEQUENCERS: LeasedTable = {
  name: "sequencers",
  yieldsIf: `holder = failed_by and failures >= ${FAILURES_TO_YIELD}`,
  // `saveFlight` checks the holder, so a release also shuts out a turn that is still running.
  releasedTo: "null",
};

/** Takes or renews the lease on each of these rollups that no one else holds. */
export function holdPosts(sql: Sql, lease: Lease, networks: string[], keyIds: string[]): Promise<Post[]> {
  return lease.hold(
    sql,
    "network = any($1::text[]) and key_id = any($2::text[]) and not is_retired",
    [networks, keyIds],
    `network, rollup_id as "rollupId", sealed_secret as "sealedSecret", batch as flight, holder, version,
     failures > 0 as "hasFailed", retry_at > now() as "isResting"`,
  );
}

/**
 * Throws `LeaseLost` unless nothing has changed since the post was read.
 * @param reason Of a failure, after which the rollup rests for longer each time. With null, the failures are over.
 */
export async function saveFlight(sql: Sql, post: Post, flight: Flight | null, reason?: string | null): Promise<void> {
  await fenced(
    sql,
    `update sequencers set batch = $5::text::json, version = version + 1,
       reason = case when $7 then null else coalesce($6, reason) end,
       failures = case when $7 then 0 else failures + ($6::text is not null)::int end,
       failed_by = case when $6::text is null then failed_by else holder end,
       retry_at = now() + make_interval(secs => case when $6::text is null then 0 else least(2 ^ least(failures, 9) / 2, $8) end)
     where ${OF_ROLLUP} and holder = $3 and version = $4 returning version`,
    [
      post.network,
      post.rollupId,
      post.holder,
      post.version,
      flight && JSON.stringify(flight),
      reason ?? null,
      reason === null,
      MAX_BACK_OFF_SECONDS,
    ],
  );
}
