// A validator never has two votes for one sequence number that could both count.
import type { Chain } from "../../sdk/chains/chain.ts";
import type { Signer } from "../../sdk/chains/signer.ts";
import { fromHex, type Hex, toHex } from "../../sdk/crypto/bytes.ts";
import { refusal } from "../../sdk/modules/module.ts";
import { errors } from "../../sdk/state-root/errors.ts";
import { commitMessage, type Term, validatorDigest } from "../../sdk/state-root/messages.ts";
import type { Database } from "../database/database.ts";
import { uncommittedUntil } from "./finalized-time.ts";
import { type CheckedStep, type WrittenStep, writeStep } from "./validator.ts";

/** In seconds. A vote bars every other root until it expires, so this is the longest that one request stalls a track. */
const MAX_LIFETIME = 3600;
/** In seconds. A vote is held for no less, or whoever asks for brief ones would leave nobody the time to finish them. */
const LEAST_HOLD = 180;
const OF_VOTE = "(validator, track_id, sequence, epoch) = ($1, $2, $3, $4)";
const COLUMNS = 'step, proof, deadline, is_contested as "isContested"';

type Vote = CheckedStep & Term;

interface Held {
  step: string;
  proof: object;
  deadline: number;
  isContested: boolean;
}

/** The details of `already_signed`: the vote that is in the way. */
export interface Obstacle {
  deadline: number;
  /** It is for the step that was asked for, which is signed again with any deadline up to this one. */
  isSameStep: boolean;
  /** Otherwise the step that it is for, which whoever was refused can finish. */
  step?: WrittenStep;
}

/** The vote is stored before it is signed, so no crash and no second relayer can lead to another. */
export async function castVote(database: Database, chain: Chain, signer: Signer, vote: Vote): Promise<Hex> {
  const now = await chain.now();
  if (vote.deadline <= now) throw refusal(errors, "vote_expired");
  if (vote.deadline > now + MAX_LIFETIME) throw refusal(errors, "deadline_too_far", { latest: now + MAX_LIFETIME });
  await refuseIfForgetful(database, chain, vote, now);
  const [validator, until] = [signer.address, Math.max(vote.deadline, now + LEAST_HOLD)];
  const obstacle =
    (await store(database, validator, vote, until, 0)) &&
    (await store(database, validator, vote, until, await uncommittedUntil(chain, vote.trackId, vote.sequence)));
  if (obstacle) throw refusal(errors, "already_signed", obstacle);
  return toHex(await signer.sign(fromHex(validatorDigest(commitMessage(chain.deployment, vote)))));
}

/** A restored database lacks the votes since its backup. The last of those has a deadline within an hour of the restore. */
async function refuseIfForgetful(database: Database, chain: Chain, vote: Vote, now: number): Promise<void> {
  const [restore] = await database.query<Record<"at" | "ago", number>>(
    `select ceil(extract(epoch from restored_at))::bigint as at, floor(extract(epoch from now() - restored_at))::bigint as ago
     from restores order by restored_at desc limit 1`,
  );
  if (!restore) return;
  // The chain's clock may be ahead of the database's.
  const until = Math.max(restore.at, now - restore.ago) + MAX_LIFETIME;
  if ((await uncommittedUntil(chain, vote.trackId, vote.sequence)) < until)
    throw refusal(errors, "votes_forgotten", { until });
}

/** This key's newest vote with the step's number, which may have expired. It changes nothing. */
export async function heldVote(
  database: Database,
  validator: string,
  step: CheckedStep,
  epoch: number,
): Promise<Obstacle | undefined> {
  const place = [validator, step.trackId, step.sequence, epoch];
  const [held] = await database.query<Held>(`select ${COLUMNS} from root_votes where ${OF_VOTE}`, place);
  return held && obstacleTo(step, held);
}

const spell = ({ oldRoot, newRoot, data }: CheckedStep): string => `${oldRoot} ${newRoot} ${data}`;

function obstacleTo(asked: CheckedStep, { step, proof, deadline }: Held): Obstacle {
  if (step === spell(asked)) return { deadline, isSameStep: true };
  const [, newRoot, data] = step.split(" ") as [string, string, string];
  return { deadline, isSameStep: false, step: { sequence: asked.sequence, newRoot, data, proof } };
}

/**
 * @param until For how long to hold it: at least its deadline.
 * @param settled A vote whose deadline is not after this can never count.
 */
function store(
  database: Database,
  validator: string,
  vote: Vote,
  until: number,
  settled: number,
): Promise<Obstacle | undefined> {
  const [place, step] = [[validator, vote.trackId, vote.sequence, vote.epoch], spell(vote)];
  const row = [...place, step, JSON.stringify(writeStep(vote).proof), until];
  return database.transaction(async (sql) => {
    // The update changes nothing, and holds the row.
    const [held] = (await sql.query(
      `insert into root_votes as it values ($1, $2, $3, $4, $5, $6::text::json, $7)
       on conflict (validator, track_id, sequence, epoch) do update set step = it.step
       returning ${COLUMNS}`,
      row,
    )) as [Held];
    const isSameStep = held.step === step;
    if (isSameStep && vote.deadline <= held.deadline) return undefined;
    // Were a contested vote extended, two proposers that both try again would keep their split for ever.
    if (held.deadline <= settled || (isSameStep && !held.isContested)) {
      const replace = `update root_votes set step = $5, proof = $6::text::json, deadline = $7, is_contested = false where ${OF_VOTE}`;
      await sql.query(replace, row);
      return undefined;
    }
    await sql.query(`update root_votes set is_contested = true where ${OF_VOTE}`, place);
    return obstacleTo(vote, held);
  });
}
