// A restore takes the database back in time, and neither the chains nor the callers go with it.
import { failure } from "../../sdk/errors.ts";
import { stringifyJson } from "../../sdk/parsing/json.ts";
import { revokeApiKey } from "../access/api-keys.ts";
import type { Sql } from "../database/database.ts";
import { publish } from "../feed/log.ts";
import { markEnded } from "../jobs/records.ts";
import { revokedIn } from "./revocations.ts";

export interface Rewound {
  /** Those that work again, though they may have been revoked since the backup. */
  liveKeys: { id: string; name: string }[];
  /** The same for VC-JWTs. */
  liveCredentials: number;
  /** Jobs that needed their private input. */
  failedJobs: number;
  /** Of credentials and of policies' proofs. */
  endedShares: number;
}

/** Call in the restore's transaction, once the schema is up to date. */
export async function rewind(sql: Sql, takenAt: string, dataDir: string): Promise<Rewound> {
  await sql.query("insert into restores (taken_at) values ($1::text::timestamptz)", [takenAt]);
  await sql.query("update last_backup set taken_at = $1::text::timestamptz", [takenAt]);
  // A token may have been ended since, and a challenge used.
  await sql.query("truncate sign_ins, challenges, credential_challenges");
  // Each key is free at once, and does not count as long gone, which would drop what it had taken.
  await sql.query("update fee_keys set holder = '', held_until = now()");
  await markCosigned(sql);
  // The feed's next numbers have been given to other messages.
  await sql.query("update feed_state set epoch = left(md5(gen_random_uuid()::text), 12)");
  await publish(sql, [{ network: "", module: null, addresses: [], message: { type: "reset", reason: "restored" } }]);
  const failedJobs = await failWithoutInput(sql);
  await revokeAgain(sql, dataDir);
  const [live] = await sql.query<{ count: number }>(
    "select count(*) from policy_credentials where revoked_at is null and expires_at > now()",
  );
  return {
    liveKeys: await sql.query("select id, name from api_keys where revoked_at is null order by created_at"),
    liveCredentials: live?.count ?? 0,
    failedJobs,
    endedShares: await endShares(sql),
  };
}

/** Any of them may have been ended since. A holder can share again, and cannot take back what was shown. */
async function endShares(sql: Sql): Promise<number> {
  const [ended] = await sql.query<{ count: number }>(
    `with a as (delete from credential_shares returning expires_at), b as (delete from policy_shares returning expires_at)
     select count(*) from (table a union all table b) it where expires_at > now()`,
  );
  return ended?.count ?? 0;
}

/** A Solana payment that the fee key had not signed at the backup may have been signed, and have landed, since. */
async function markCosigned(sql: Sql): Promise<void> {
  for (const { id, state } of await sql.query<{ id: number; state: object }>("select id, state from sends"))
    if ("cosigned" in state)
      await sql.query("update sends set state = $2::text::json where id = $1", [
        id,
        stringifyJson({ ...state, mayHaveLanded: true }),
      ]);
}

async function failWithoutInput(sql: Sql): Promise<number> {
  const jobs = await sql.query<{ id: string }>("select id from jobs where finished_at is null and network is null");
  const message = "the relayer was restored from a backup, which holds no job's private input; ask again";
  const error = failure("job_expired", message).toJSON();
  await markEnded(
    sql,
    jobs.map(({ id }) => ({ id, error, spent: 0n })),
  );
  return jobs.length;
}

async function revokeAgain(sql: Sql, dataDir: string): Promise<void> {
  const known = "select id from api_keys where id = any ($1::text[])";
  for (const { id } of await sql.query<{ id: string }>(known, [revokedIn(dataDir, "keys")]))
    await revokeApiKey(sql, id);
  await sql.query(
    "update policy_credentials set revoked_at = coalesce(revoked_at, now()) where hash = any ($1::text[])",
    [revokedIn(dataDir, "credentials")],
  );
}
