// Proving jobs for policies. One with a credential is refused: it takes its holder's key, which no relayer may hold.
import type { z } from "zod";
import { CIRCUIT_FILES } from "../../host/circuit-folder.ts";
import type { Outcome } from "../../host/work-process.ts";
import { failure } from "../../sdk/errors.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { draftPolicyAnswer } from "../../sdk/policy/answer.ts";
import { POLICY_REQUESTS } from "../../sdk/policy/api.ts";
import type { PolicyDraft } from "../../sdk/policy/draft.ts";
import { ownChallenge } from "../../sdk/policy/proof.ts";
import { draftPolicyProof } from "../../sdk/policy/prove.ts";
import { jobSchema } from "../../sdk/relay/jobs.ts";
import type { Caller } from "../access/caller.ts";
import type { RelayerContext } from "../context.ts";
import type { Route } from "../http/route.ts";
import { acceptJob } from "../jobs/intake.ts";
import { RETRIES, type Trade } from "../jobs/worker.ts";
import { findNetwork } from "../network.ts";
import { provingProcess } from "../prover/process.ts";
import type { PolicyFolders } from "./folders.ts";
import { findCompiled } from "./store.ts";

export const PROVE_QUEUE = "policy/prove";

interface Order extends Pick<PolicyDraft, "input" | "answer"> {
  hash: string;
  /** The result's fields beside `answer`. */
  heading: object;
}

/** @param domain This relayer's. */
export function proveRoute(context: RelayerContext, domain: string): Route {
  const { database, networks, config } = context;

  async function orderOf(fields: z.output<typeof POLICY_REQUESTS.prove>, caller: Caller): Promise<Order> {
    const { inputs, audience = { domain, challenge: ownChallenge(caller.id) }, request } = fields;
    const { policy, stored, keyId } = await findCompiled(database, fields.policy);
    const { hash, selfDeclared } = stored;
    if (policy.credential)
      throw failure("invalid_request", "the policy needs a credential and its holder's key; prove on your own machine");
    if (!request) {
      const { input, answer, heading } = await draftPolicyProof(policy, { ...audience, inputs });
      return { hash, input, answer, heading };
    }
    const { network, ...bound } = request;
    const { chain } = findNetwork(networks, network);
    const { input, answer } = await draftPolicyAnswer(chain, policy, keyId, { ...bound, inputs });
    return { hash, input, answer, heading: { requestId: bound.requestId, selfDeclared } };
  }

  return {
    method: "post",
    path: "/v1/policies/prove",
    operationId: "provePolicy",
    tag: "policies",
    summary: "Have the relayer prove a policy that needs no credential. It sees the inputs, and erases them at the end",
    scope: "prove",
    makesJob: true,
    input: POLICY_REQUESTS.prove,
    output: jobSchema,
    handle(request) {
      const fields = parseFields(POLICY_REQUESTS.prove, request.body);
      if (fields.audience && fields.request) throw failure("invalid_request", "give audience or request, not both");
      const proposal = { name: "policy-proof", queue: PROVE_QUEUE, maxQueued: config.prover.maxQueued };
      return acceptJob(context, request, proposal, async () => ({
        privateInput: await orderOf(fields, request.caller),
        retries: RETRIES,
      }));
    },
  };
}

export function prover({ config }: RelayerContext, folders: PolicyFolders): Omit<Trade, "pollMs"> {
  const child = provingProcess();
  async function prove({ hash, input, answer, heading }: Order): Promise<Outcome<object> | undefined> {
    const folder = await folders.holding(hash, CIRCUIT_FILES.manifest, CIRCUIT_FILES.wasm, CIRCUIT_FILES.zkey);
    const outcome = await child.run({ folder, input, isPassing: true }, config.prover.timeoutSeconds);
    if (!outcome || "error" in outcome) return outcome;
    return { result: { ...heading, answer: { ...answer, proof: outcome.result.proof } } };
  }
  return { name: "prover", work: { [PROVE_QUEUE]: prove }, kill: () => child.kill() };
}
