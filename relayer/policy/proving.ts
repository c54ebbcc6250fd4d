// Proving jobs for policies. One with a credential is refused: it takes its holder's key, which no relayer may hold.

import { CIRCUIT_FILES, readFolderManifest } from "../../host/circuit-folder.ts";
import type { Outcome } from "../../host/work-process.ts";
import { failure } from "../../sdk/errors.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { POLICY_REQUESTS } from "../../sdk/policy/api.ts";
import { ownChallenge } from "../../sdk/policy/proof.ts";
import { jobSchema } from "../../sdk/relay/jobs.ts";
import type { RelayerContext } from "../context.ts";
import type { Route } from "../http/route.ts";
import { acceptJob } from "../jobs/intake.ts";
import { RETRIES, type Trade } from "../jobs/worker.ts";
import { provingProcess } from "../prover/process.ts";
import { proofTimeout } from "../prover/timeout.ts";
import { offThread } from "../workers/run.ts";
import type { PolicyFolders } from "./folders.ts";
import { draftTask, type Order } from "./tasks.ts";

export const PROVE_QUEUE = "policy/prove";

/** @param domain This relayer's. */
export function proveRoute(context: RelayerContext, domain: string): Route {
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
      const proposal = { name: "policy-proof", queue: PROVE_QUEUE, maxQueued: context.config.prover.maxQueued };
      const { audience = { domain, challenge: ownChallenge(request.caller.id) } } = fields;
      return acceptJob(context, request, proposal, async () => ({
        privateInput: await offThread(context, request.caller, draftTask, { ...fields, audience }),
        retries: RETRIES,
      }));
    },
  };
}

export function prover({ config }: RelayerContext, folders: PolicyFolders): Omit<Trade, "pollMs"> {
  const child = provingProcess();
  async function prove({ hash, input, answer, heading }: Order): Promise<Outcome<object> | undefined> {
    const folder = await folders.holding(hash, CIRCUIT_FILES.manifest, CIRCUIT_FILES.wasm, CIRCUIT_FILES.zkey);
    const limit = proofTimeout(config.prover, readFolderManifest(folder));
    const outcome = await child.run({ folder, input, isPassing: true }, limit);
    if (!outcome || "error" in outcome) return outcome;
    return { result: { ...heading, answer: { ...answer, proof: outcome.result.proof } } };
  }
  return { name: "prover", work: { [PROVE_QUEUE]: prove }, kill: () => child.kill() };
}
