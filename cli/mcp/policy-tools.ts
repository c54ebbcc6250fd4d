import { z } from "zod";
import type { RelayerClient } from "../../sdk/client/relayer-client.ts";
import { failure } from "../../sdk/errors.ts";
import { jwtHashField, policyName, POLICY_REQUESTS as REQUESTS } from "../../sdk/policy/api.ts";
import { PolicyClient } from "../../sdk/policy/client.ts";
import type { Job } from "../../sdk/relay/jobs.ts";
import { poll } from "../../sdk/waiting/poll.ts";
import { defineTool, type Tool } from "./tool.ts";

/** Clients give up on a call after a minute. */
const MAX_WAIT_SECONDS = 50;

const proofOrJob = {
  proof: REQUESTS.issue.shape.proof.optional(),
  jobId: z.uuid().optional().describe("In place of `proof`: the proving job that made it"),
};
const byHash = { hash: jwtHashField };
const byShare = { shareId: z.uuid() };

export function policyTools(relayer: RelayerClient): Record<string, Tool> {
  const policies = new PolicyClient(relayer);

  async function withProof<Rest>({ proof, jobId, ...rest }: { proof?: object; jobId?: string } & Rest) {
    if (!proof === !jobId) throw failure("invalid_request", "give one of proof and jobId");
    const job = jobId === undefined ? undefined : await relayer.job<object>(jobId);
    if (job && !job.result)
      throw failure("invalid_request", `jobId: the job has no proof; its status is ${job.status}`);
    return { ...rest, proof: (proof ?? job?.result) as object };
  }

  async function follow({ jobId, waitSeconds = 0 }: { jobId: string; waitSeconds?: number }): Promise<Job<unknown>> {
    const ended = await poll(waitSeconds * 1000, [], async () => {
      const job = await relayer.job(jobId);
      return job.finishedAt ? job : undefined;
    });
    return ended ?? relayer.job(jobId);
  }

  return {
    whoami: defineTool("Who the relayer takes you for, with your scopes and namespaces", {}, () => relayer.whoami()),
    list_policies: defineTool("The stored policies, newest first", REQUESTS.list.shape, (it) => policies.list(it)),
    get_policy: defineTool("A stored policy, with its JSON", { policy: policyName }, (it) => policies.get(it.policy)),
    explain_policy: defineTool("What a policy proves, in words", REQUESTS.explain.shape, (it) =>
      policies.explain(it.policy),
    ),
    validate_policy: defineTool(
      "Every fault of a policy in Bind Protocol's format, by its JSON path and with the likely mend",
      REQUESTS.validate.shape,
      (it) => policies.validate(it.policy),
    ),
    create_policy: defineTool(
      "Store a policy, for good and for all to read. Needs the scope `policy`",
      REQUESTS.create.shape,
      (it) => policies.create(it.policy),
      "adds",
    ),
    compile_policy: defineTool(
      "Start a job that makes a policy's circuit, keys and verifiers. Needs the scope `policy`",
      REQUESTS.compile.shape,
      (it) => policies.compile(it.policy),
      "adds",
    ),
    prove_policy: defineTool(
      "Start a job that proves a compiled policy. The relayer sees the inputs. Needs the scope `prove`",
      REQUESTS.prove.shape,
      (it) => policies.prove(it),
      "adds",
    ),
    get_job: defineTool(
      "A job, with its result or its error once it has ended",
      { jobId: z.uuid(), waitSeconds: z.number().min(0).max(MAX_WAIT_SECONDS).optional().describe("For it to end") },
      follow,
    ),
    verify_proof: defineTool("Check a policy's proof. Needs the scope `verify`", REQUESTS.verify.shape, (it) =>
      policies.verify(it),
    ),
    issue_credential: defineTool(
      "Have the relayer sign a VC-JWT of a proof that was made for you. Needs the scope `issue`",
      { ...REQUESTS.issue.shape, ...proofOrJob },
      async (it) => policies.issue(await withProof(it)),
      "adds",
    ),
    check_revocation: defineTool("A VC-JWT's status. Rely only on one that is `active`", byHash, (it) =>
      policies.status(it.hash),
    ),
    revoke_credential: defineTool("Revoke a VC-JWT, for good", byHash, (it) => policies.revoke(it.hash), "ends"),
    share_proof: defineTool(
      "Let one other caller read a proof that was made for you. Needs the scope `prove`",
      { ...REQUESTS.share.shape, ...proofOrJob },
      async (it) => policies.share(await withProof(it)),
      "adds",
    ),
    list_shares: defineTool("The open shares from you or with you", REQUESTS.shares.shape, (it) => policies.shares(it)),
    open_share: defineTool("A shared proof, checked again now", byShare, (it) => policies.openShare(it.shareId)),
    end_share: defineTool("End a share, and erase its proof", byShare, (it) => policies.endShare(it.shareId), "ends"),
  };
}
