// One asking of the validators, for one step and one deadline.
import { z } from "zod";
import type { Chain } from "../../sdk/chains/chain.ts";
import type { Signer } from "../../sdk/chains/signer.ts";
import { Service } from "../../sdk/client/service.ts";
import type { Hex } from "../../sdk/crypto/bytes.ts";
import { ProofrailError } from "../../sdk/errors.ts";
import { refusal } from "../../sdk/modules/module.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { errors } from "../../sdk/state-root/errors.ts";
import { signatureField } from "../../sdk/state-root/fields.ts";
import { commitMessage, signerOf } from "../../sdk/state-root/messages.ts";
import type { Track } from "../../sdk/state-root/state.ts";
import type { Context } from "../context.ts";
import { type CheckedStep, isValidatorOf, writeStep } from "./validator.ts";
import { castVote } from "./votes.ts";

export interface Ballot {
  chain: Chain;
  track: Track;
  step: CheckedStep;
  /** This relayer's, if it is a validator. */
  signer?: Signer;
  /** The caller's own, with their deadline. */
  signatures: Hex[];
  deadline?: number;
}

const obstacleSchema = z.object({ deadline: z.int(), isSameStep: z.boolean(), step: z.unknown().optional() });

/** A validator's word on the vote that it holds, if that is why it refused. */
export type Claim = Partial<z.infer<typeof obstacleSchema>>;

export interface Round {
  step: CheckedStep;
  deadline: number;
  /** By signer. */
  signed: Map<string, Hex>;
  refusals: (Claim & { validator: string; code: string })[];
}

/** Ends as soon as it has a quorum. No peer is believed: each signature is checked. */
export async function poll({ config, database }: Context, ballot: Ballot, deadline: number): Promise<Round> {
  const [{ chain, track, step, signer: key }, { peers, timeoutSeconds }] = [ballot, config.validator];
  const vote = { ...step, epoch: track.epoch, deadline };
  const [message, request] = [commitMessage(chain.deployment, vote), { ...writeStep(step), deadline }];
  const [signed, refusals] = [new Map<string, Hex>(), [] as Round["refusals"]];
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

  async function hear(validator: string, signing: Promise<Hex>): Promise<void> {
    try {
      count(await signing);
    } catch (error) {
      if (!(error instanceof ProofrailError)) throw error;
      // A peer's message could name its address, which is the operator's to know.
      refusals.push({ validator, code: error.code, ...obstacleSchema.safeParse(error.details).data });
    }
  }
  let own: Promise<void> | undefined;
  /** This relayer votes only to complete a quorum, so that it stays free for a step that the others are bound to. */
  async function isComplete(): Promise<boolean> {
    if (signed.size === track.threshold - 1 && isValidatorOf(track, key))
      own ??= hear("this relayer", castVote(database, chain, key, vote));
    await own;
    return signed.size >= track.threshold;
  }

  for (const signature of ballot.signatures) count(signature);
  if (!(await isComplete()))
    await new Promise<unknown>((resolve, reject) => {
      const answers = peers.map(async (peer, i) => {
        await hear(`peer ${i}`, ask(peer));
        if (await isComplete()) resolve(undefined);
      });
      Promise.all(answers).then(resolve, reject);
    });
  return { step, deadline, signed, refusals };
}
