// Which step the validators are asked for. Whoever has collected votes may withhold them, so a step that has some is
// finished, and not waited out.
import type { Hex } from "../../sdk/crypto/bytes.ts";
import { ignoring } from "../../sdk/errors.ts";
import { refusal } from "../../sdk/modules/module.ts";
import { errors } from "../../sdk/state-root/errors.ts";
import { signRequestSchema } from "../../sdk/state-root/fields.ts";
import { voteDeadline } from "../../sdk/state-root/messages.ts";
import type { Context } from "../context.ts";
import { type Ballot, type Claim, poll, type Round } from "./round.ts";
import { type CheckedStep, isValidatorOf, type ProvedStep } from "./validator.ts";
import { heldVote } from "./votes.ts";

/** In seconds: the least in which a step can still be sent and mined. */
const LEAST_TIME_LEFT = 60;

const provedStepSchema = signRequestSchema.omit({ deadline: true });

/** Exactly a quorum's signatures, all for one deadline. */
export interface Quorum {
  /** The ballot's own, or else another with its number that validators had voted for. */
  step: CheckedStep;
  deadline: number;
  signatures: Hex[];
}

/** @param check Throws unless a step's proof holds. */
export async function gather(
  context: Context,
  ballot: Ballot,
  check: (step: ProvedStep) => Promise<CheckedStep>,
): Promise<Quorum> {
  const { chain, track, step, signer } = ballot;
  const now = await chain.now();
  const isLive = ({ deadline = 0 }: Claim): boolean => deadline >= now + LEAST_TIME_LEFT;
  const quorumOf = ({ step, deadline, signed }: Round): Quorum | undefined =>
    signed.size < track.threshold
      ? undefined
      : { step, deadline, signatures: [...signed.values()].slice(0, track.threshold) };

  /** A validator that will not extend its vote for this step still signs it with an earlier deadline. */
  async function ask(ballot: Ballot, deadline: number): Promise<Round> {
    const round = await poll(context, ballot, deadline);
    const held = round.refusals.filter((it) => it.isSameStep && isLive(it));
    const earliest = Math.min(...held.map((it) => it.deadline as number));
    if (quorumOf(round) || ballot.deadline !== undefined || earliest >= deadline) return round;
    return poll(context, ballot, earliest);
  }

  const tried: ProvedStep[] = [step];
  async function finish(claim: Claim): Promise<Quorum | undefined> {
    const claimed = provedStepSchema.safeParse(claim.step).data;
    if (!claimed || !isLive(claim) || tried.some((it) => it.newRoot === claimed.newRoot && it.data === claimed.data))
      return undefined;
    const unsound = ignoring("out_of_order", "input_out_of_field", "invalid_proof");
    const other = await check(claimed).catch(unsound);
    if (!other) return undefined;
    tried.push(other);
    // With no later deadline, which would prolong a split.
    const deadline = Math.min(claim.deadline as number, voteDeadline(now));
    return quorumOf(await ask({ chain, track, step: other, signer, signatures: [] }, deadline));
  }

  // First, since asking for the ballot's step would bind to it the peers that this one needs.
  const mayNeedPeers = ballot.signatures.length < track.threshold && isValidatorOf(track, signer);
  const own = mayNeedPeers ? await heldVote(context.database, signer.address, step, track.epoch) : undefined;
  let quorum = own && (await finish(own));
  if (quorum) return quorum;

  const round = await ask(ballot, ballot.deadline ?? voteDeadline(now));
  quorum = quorumOf(round);
  for (const claim of round.refusals) quorum ??= await finish(claim);
  if (quorum) return quorum;
  const [{ threshold }, { signed, deadline }] = [track, round];
  const refusals = round.refusals.map(({ step: _, ...reason }) => reason);
  throw refusal(errors, "quorum_not_met", { signed: [...signed.keys()], threshold, deadline, refusals });
}
