// A validator never has two votes for one sequence number that could both count.
import type { Chain } from "../../sdk/chains/chain.ts";
import type { Hex } from "../../sdk/crypto/bytes.ts";
import { refusal } from "../../sdk/modules/module.ts";
import { errors } from "../../sdk/state-root/errors.ts";
import {
  commitMessage,
  type Step,
  signAsValidator,
  type Term,
  validatorAddress,
} from "../../sdk/state-root/messages.ts";
import type { Database } from "../database/database.ts";
import { uncommittedUntil } from "./finalized-time.ts";

/** In seconds. A vote bars every other root until it expires, so this is the longest that one request stalls a track. */
const MAX_LIFETIME = 3600;
const OF_VOTE = "(validator, track_id, sequence, epoch) = ($1, $2, $3, $4)";

type Vote = Step & Term;

/** The details of `already_signed`: the vote that is in the way. */
export interface Obstacle {
  deadline: number;
  /** It is for the step that was asked for, which is signed again with any deadline up to this one. */
  isSameStep: boolean;
}

/** The vote is stored before it is signed, so no crash and no second relayer can lead to another. */
export async function castVote(database: Database, chain: Chain, secretKey: string, vote: Vote): Promise<Hex> {
  const now = await chain.now();
  if (vote.deadline <= now) throw refusal(errors, "vote_expired");
  if (vote.deadline > now + MAX_LIFETIME) throw refusal(errors, "deadline_too_far", { latest: now + MAX_LIFETIME });
  const validator = validatorAddress(secretKey);
  const obstacle =
    (await store(database, validator, vote, 0)) &&
    (await store(database, validator, vote, await uncommittedUntil(chain, vote.trackId, vote.sequence)));
  if (obstacle) throw refusal(errors, "already_signed", obstacle);
  return signAsValidator(secretKey, commitMessage(chain.deployment, vote));
}

/** @param settled A vote whose deadline is not after this can never count. */
function store(database: Database, validator: string, vote: Vote, settled: number): Promise<Obstacle | undefined> {
  const { trackId, sequence, epoch, deadline } = vote;
  const [place, step] = [[validator, trackId, sequence, epoch], `${vote.oldRoot} ${vote.newRoot} ${vote.data}`];
  return database.transaction(async (sql) => {
    // The update changes nothing, and holds the row.
    const [held] = (await sql.query(
      `insert into root_votes as it values ($1, $2, $3, $4, $5, $6)
       on conflict (validator, track_id, sequence, epoch) do update set step = it.step
       returning step, deadline, is_contested as "isContested"`,
      [...place, step, deadline],
    )) as [{ step: string; deadline: number; isContested: boolean }];
    const isSameStep = held.step === step;
    if (isSameStep && deadline <= held.deadline) return undefined;
    // Were a contested vote extended, two proposers that both try again would keep their split for ever.
    if (held.deadline <= settled || (isSameStep && !held.isContested)) {
      const replace = `update root_votes set step = $5, deadline = $6, is_contested = false where ${OF_VOTE}`;
      await sql.query(replace, [...place, step, deadline]);
      return undefined;
    }
    await sql.query(`update root_votes set is_contested = true where ${OF_VOTE}`, place);
    return { deadline: held.deadline, isSameStep };
  });
}
