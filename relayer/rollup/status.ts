import { type LoggedOperation, readLogged } from "../../sdk/rollup/operation.ts";
import { type ListedOperation, listed, type OperationStatus } from "../../sdk/rollup/shapes.ts";
import type { Sql } from "../database/database.ts";
import type { Place } from "./backlog.ts";
import type { Flight } from "./post.ts";
import { OF_ROLLUP } from "./projection.ts";

interface Row {
  signed: ListedOperation | null;
  logged: LoggedOperation | null;
  sequence: number | null;
  block: number;
  hash: string | null;
  flight: Flight | null;
  isFrozen: boolean;
  isVoid: boolean;
}

/** What the chain has under this nonce or, failing that, what was accepted for it. */
export async function statusOf(
  sql: Sql,
  { network, rollupId }: Place,
  { account, nonce }: { account: number; nonce: number },
  settled: number,
): Promise<OperationStatus | undefined> {
  const [row] = await sql.query<Row>(
    `select o.signed, b.operations -> n.place as logged, b.sequence, b.block, b.hash, s.batch as flight, is_frozen as "isFrozen",
       o.epoch < coalesce(a.epoch, 0)
         or o.last_sequence <= (select coalesce(max(sequence), 0) from rollup_batches where ${OF_ROLLUP}) as "isVoid"
     from (select *, $3::bigint as account, $4::bigint as nonce from rollups where ${OF_ROLLUP}) it
       left join rollup_operations o using (network, rollup_id, account, nonce)
       left join rollup_nonces n using (network, rollup_id, account, nonce)
       left join rollup_accounts a using (network, rollup_id, account)
       left join rollup_batches b using (network, rollup_id, sequence)
       left join sequencers s using (network, rollup_id)`,
    [network, rollupId, account, nonce],
  );
  if (!row) return undefined;
  const { signed, logged, sequence, block, hash, flight, isFrozen, isVoid } = row;
  if (logged)
    return { ...listed(readLogged(logged)), nonce, status: block <= settled ? "final" : "proved", sequence, hash };
  if (!signed) return undefined;
  const isProved = flight?.proof && flight.nonces.some(([its, at]) => its === account && at === nonce);
  const status = isFrozen || isVoid ? "dropped" : isProved ? "proved" : "pending";
  return { ...listed(signed), nonce, status, sequence, hash };
}
