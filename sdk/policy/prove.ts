// A prover's side, for a verifier off chain.
import type { Chain } from "../chains/chain.ts";
import type { Holding } from "../credential/answer.ts";
import { OFF_CHAIN } from "../credential/policy-summary.ts";
import type { CircuitFiles } from "../proving/manifest.ts";
import { type ProveOptions, prove } from "../proving/prove.ts";
import { draftFor, type PolicyDraft } from "./draft.ts";
import type { Evaluation } from "./evaluate.ts";
import type { Policy } from "./format.ts";
import { type Audience, audienceBinding, issuersOn, type PolicyProof, PROOF_VERSION } from "./proof.ts";
import { summaryOf } from "./summary.ts";

export interface PolicyEvidence extends Audience {
  /** The static inputs, by id. */
  inputs?: unknown;
  /** For a policy with a credential: the holder's, and the chain where its issuer is. */
  holding?: Holding & { chain: Chain };
}

/** All of `provePolicy` but the proof. */
export async function draftPolicyProof(
  policy: Policy,
  evidence: PolicyEvidence,
): Promise<PolicyDraft & { heading: Omit<PolicyProof, "answer"> }> {
  const [binding, given] = [audienceBinding(evidence), policy.credential && evidence.holding];
  const holding = given && { ...given, issuers: issuersOn(policy, given.chain) };
  const provedAt = holding ? await holding.chain.now() : Math.floor(Date.now() / 1000);
  const draft = await draftFor(policy, evidence.inputs, { ...OFF_CHAIN, binding, provedAt, noIssuer: "", holding });
  const { id, hash, outputs, selfDeclared } = summaryOf(policy);
  const heading = {
    formatVersion: PROOF_VERSION,
    policyId: id,
    policyHash: hash,
    network: holding?.chain.deployment.name,
    madeFor: { domain: evidence.domain, challenge: evidence.challenge },
    outputs: Object.fromEntries(outputs.map((name) => [name, draft.evaluation.outputs[name]])),
    selfDeclared,
  } as const;
  return { ...draft, heading };
}

/** Proves on this machine. The evaluation is the prover's alone: it has every rule's result, and the private outputs. */
export async function provePolicy(
  policy: Policy,
  circuit: CircuitFiles,
  evidence: PolicyEvidence,
  options?: ProveOptions,
): Promise<{ proof: PolicyProof; evaluation: Evaluation }> {
  const { input, publicInputs, evaluation, answer, heading } = await draftPolicyProof(policy, evidence);
  const { proof } = await prove(circuit, input, { ...options, publicInputs });
  return { proof: { ...heading, answer: { ...answer, proof } }, evaluation };
}
