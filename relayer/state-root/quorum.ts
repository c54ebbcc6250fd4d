import { z } from "zod";
import type { Chain } from "../../sdk/chains/chain.ts";
import { Service } from "../../sdk/client/service.ts";
import type { Hex } from "../../sdk/crypto/bytes.ts";
import { ProofrailError } from "../../sdk/errors.ts";
import { refusal } from "../../sdk/modules/module.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { errors } from "../../sdk/state-root/errors.ts";
import { signatureField } from "../../sdk/state-root/fields.ts";
import { commitMessage, type Step, signerOf, voteDeadline } from "../../sdk/state-root/messages.ts";
import type { Track } from "../../sdk/state-root/state.ts";
import type { Context } from "../context.ts";
import { isValidatorOf } from "./validator.ts";
import { castVote, type Obstacle } from "./votes.ts";

/** In seconds: the least in which a step can still be sent and mined. */
const LEAST_TIME_LEFT = 60;

export interface Ballot {
  chain: Chain;
  track: Track;
  step: Step;
  /** What each peer is given to check. */
  request: object;
  /** The caller's own, with their deadline. */
  signatures: Hex[];
  deadline?: number;
}

interface Refusal extends Partial<Obstacle> {
  validator: string;
  code: string;
}

interface Round {
  deadline: number;
  /** By signer. */
  signed: Map<string, Hex>;
  refusals: Refusal[];
}

const obstacleSchema = z.object({ deadline: z.int(), isSameStep: z.boolean() });

/** Gives exactly a quorum's signatures, all for one deadline. */
export async function gather(context: Context, ballot: Ballot): Promise<{ deadline: number; signatures: Hex[] }> {
  const [{ threshold }, now] = [ballot.track, await ballot.chain.now()];
  let round = await poll(context, ballot, ballot.deadline ?? voteDeadline(now));
  // A validator that will not extend its vote for this step still signs it with an earlier deadline.
  const earlier = round.refusals.flatMap(({ isSameStep, deadline = 0 }) =>
    isSameStep && deadline >= now + LEAST_TIME_LEFT && deadline < round.deadline ? deadline : [],
  );
  if (round.signed.size < threshold && ballot.deadline === undefined && earlier.length > 0)
    round = await poll(context, ballot, Math.min(...earlier));
  const { deadline, signed, refusals } = round;
  if (signed.size < threshold)
    throw refusal(errors, "quorum_not_met", { signed: [...signed.keys()], threshold, deadline, refusals });
  return { deadline, signatures: [...signed.values()].slice(0, threshold) };
}

/** Ends as soon as it has a quorum. No peer is believed: each signature is checked. */
async function poll({ config, database }: Context, ballot: Ballot, deadline: number): Promise<Round> {
  const [{ chain, track, step }, { key, peers, timeoutSeconds }] = [ballot, config.validator];
  const vote = { ...step, epoch: track.epoch, deadline };
  const [message, request] = [commitMessage(chain.deployment, vote), { ...ballot.request, deadline }];
  const signed = new Map<string, Hex>();
  function count(signature: Hex): void {
    const signer = signerOf(message, signature);
    if (!signer) throw refusal(errors, "invalid_signature");
    if (!track.validators.includes(signer)) throw refusal(errors, "not_validator", { signer });
    signed.set(signer, signature);
  }
  async function ask({ url, apiKey }: (typeof peers)[number]): Promise<Hex> {
    const { signature } = await new Service("relayer", url).json<{ signature: unknown }>(
      `/v1/${chain.deployment.name}/state-root/${track.trackId}/sign`,
      { body: request, headers: apiKey ? { authorization: `Bearer ${apiKey}` } : {}, timeoutMs: timeoutSeconds * 1000 },
    );
    return parseFields(signatureField, signature);
  }

  for (const signature of ballot.signatures) count(signature);
  const refusals: Refusal[] = [];
  const askings = peers.map((peer, i) => ({ validator: `peer ${i}`, sign: () => ask(peer) }));
  if (isValidatorOf(track, key))
    askings.unshift({ validator: "this relayer", sign: () => castVote(database, chain, key, vote) });
  if (signed.size < track.threshold)
    await new Promise<unknown>((resolve, reject) => {
      const answers = askings.map(async ({ validator, sign }) => {
        try {
          count(await sign());
          if (signed.size >= track.threshold) resolve(undefined);
        } catch (error) {
          if (!(error instanceof ProofrailError)) throw error;
          // A peer's message could name its address, which is the operator's to know.
          refusals.push({ validator, code: error.code, ...obstacleSchema.safeParse(error.details).data });
        }
      });
      Promise.all(answers).then(resolve, reject);
    });
  return { deadline, signed, refusals };
}
