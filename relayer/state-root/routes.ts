import { z } from "zod";
import type { ServerKey } from "../../host/signing/signer.ts";
import { failure, ignoring } from "../../sdk/errors.ts";
import { refusal } from "../../sdk/modules/module.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { jobSchema } from "../../sdk/relay/jobs.ts";
import { effect } from "../../sdk/state-root/actions/commit.ts";
import { errors } from "../../sdk/state-root/errors.ts";
import { commitRequestSchema, signRequestSchema, trackIdField } from "../../sdk/state-root/fields.ts";
import { checkTakesVotes, fetchTrack } from "../../sdk/state-root/state.ts";
import { requireScope } from "../access/caller.ts";
import type { RelayerContext } from "../context.ts";
import type { Route } from "../http/route.ts";
import { acceptJob } from "../jobs/intake.ts";
import { findNetwork } from "../network.ts";
import { sponsoring } from "../sponsor/intake.ts";
import { offThread } from "../workers/run.ts";
import { gather, type Quorum } from "./quorum.ts";
import { checkStepTask, readCommitTask, readSignTask } from "./tasks.ts";
import { type CheckedStep, isValidatorOf, type ProvedStep, writeStep } from "./validator.ts";
import { castVote } from "./votes.ts";

const pathFields = z.object({ trackId: trackIdField });

/** Those of `state-root/commit-signed`. */
function signedFields({ step, deadline, signatures }: Quorum): object {
  const { proof: _, ...fields } = writeStep(step);
  return { trackId: step.trackId, ...fields, deadline, signatures };
}

export function stateRootRoutes(context: RelayerContext, key?: ServerKey): Route[] {
  const shared = { method: "post", tag: "state-root", pathFields } as const;
  return [
    {
      method: "get",
      path: "/v1/validator",
      operationId: "getValidator",
      tag: "state-root",
      summary: "The address under which this relayer validates, to put in a track",
      output: z.object({ address: z.string().nullable() }),
      handle: async () => ({ address: (await key?.open())?.address ?? null }),
    },
    {
      ...shared,
      path: "/v1/{network}/state-root/{trackId}/sign",
      operationId: "signRoot",
      summary:
        "As a validator: check a step's proof and sign it. No other step with that number is signed until the vote has expired",
      scope: "validate",
      input: signRequestSchema,
      output: z.object({ validator: z.string(), signature: z.string() }),
      async handle({ params, body, caller }) {
        const network = `${params.network}`;
        const { chain } = findNetwork(context.networks, network);
        const { deadline, ...proved } = await offThread(context, caller, readSignTask, body);
        const track = await fetchTrack(chain, parseFields(pathFields, params).trackId);
        const signer = await key?.open();
        if (!isValidatorOf(track, signer)) throw refusal(errors, "not_validating");
        await checkTakesVotes(chain, track.trackId);
        const step = await offThread(context, caller, checkStepTask, { network, track, step: proved });
        const vote = { ...step, epoch: track.epoch, deadline };
        const signature = await castVote(context.database, chain, signer, vote);
        return { validator: signer.address, signature };
      },
    },
    {
      ...shared,
      path: "/v1/{network}/state-root/{trackId}/commit",
      operationId: "commitRoot",
      summary: "Check a step's proof, and send it, or the validators' signatures, which needs the scope `validate` too",
      scope: "relay",
      makesJob: true,
      input: commitRequestSchema,
      output: jobSchema,
      async handle({ params, body, caller, headers }) {
        const network = `${params.network}`;
        const { chain, proposal, byProof } = sponsoring(context, network, caller);
        const [trackId, { signatures, deadline, ...given }] = [
          parseFields(pathFields, params).trackId,
          await offThread(context, caller, readCommitTask, body),
        ];
        const track = await fetchTrack(chain, trackId);
        if (track.rule === "validators") requireScope(caller, "validate");
        else if (signatures.length > 0) throw refusal(errors, "wrong_rule");
        if (signatures.length > 0 && deadline === undefined)
          throw failure("invalid_request", "deadline: give the one that the signatures were made with");

        const { sequence = track.sequence + 1 } = given;
        const name = track.rule === "proof" ? "state-root/commit" : "state-root/commit-signed";
        const job = proposal(name, effect({ trackId, sequence }));
        const check = (step: ProvedStep): Promise<CheckedStep> =>
          offThread(context, caller, checkStepTask, { network, track, step });
        let other: Quorum | undefined;
        try {
          return await acceptJob(context, { caller, headers, body: { trackId, body } }, job, async () => {
            const step = await check({ ...given, sequence });
            if (track.rule === "proof") return byProof(name, { trackId, ...writeStep(step) });
            await checkTakesVotes(chain, trackId);
            // The peers may make a quorum without it.
            const signer = await key?.open().catch(ignoring("signer_unavailable"));
            const quorum = await gather(context, { chain, track, step, signer, signatures, deadline }, check);
            if (quorum.step === step) return byProof(name, signedFields(quorum));
            other = quorum;
            throw refusal(errors, "other_step_sent");
          });
        } catch (error) {
          if (!other) throw error;
          // A job of its own, so that no repeat of this request takes it for the step that was asked for.
          const fields = signedFields(other);
          const { id } = await acceptJob(context, { caller, headers: {}, body: fields }, job, () =>
            byProof(name, fields),
          );
          throw refusal(errors, "other_step_sent", { job: id, ...writeStep(other.step) });
        }
      },
    },
  ];
}
