// A prover's side, for a request on chain.
import { PublicKey } from "@solana/web3.js";
import { ZeroAddress } from "ethers";
import type { Chain } from "../chains/chain.ts";
import type { Holding } from "../credential/answer.ts";
import { type Answer, requestIdField } from "../credential/fields.ts";
import { answerBinding, type Bound, requestScope } from "../credential/request.ts";
import { fetchRequest } from "../credential/state.ts";
import { parseFields } from "../parsing/schema.ts";
import type { CircuitFiles } from "../proving/manifest.ts";
import { type ProveOptions, prove } from "../proving/prove.ts";
import { draftFor, type PolicyDraft } from "./draft.ts";
import type { Evaluation } from "./evaluate.ts";
import type { Policy } from "./format.ts";
import { checkPolicyRequest } from "./request.ts";

export interface PolicyAnswering extends Bound {
  /** The static inputs, by id. */
  inputs?: unknown;
  /** For a policy with a credential. */
  holding?: Holding;
}

/**
 * All of `answerPolicyRequest` but the proof.
 * @param keyId Of the key that you would prove with.
 */
export async function draftPolicyAnswer(
  chain: Chain,
  policy: Policy,
  keyId: string,
  { inputs, holding, ...bound }: PolicyAnswering,
): Promise<PolicyDraft> {
  const request = await fetchRequest(chain, parseFields(requestIdField, bound.requestId));
  checkPolicyRequest(chain, request, { policy, keyId });
  const account = parseFields(chain.address, bound.account);
  return draftFor(policy, inputs, {
    binding: answerBinding(chain.deployment, { ...bound, account }),
    isGate: true,
    scope: requestScope(chain.deployment, request),
    provedAt: await chain.now(),
    noIssuer: chain.match({ evm: () => ZeroAddress, solana: () => PublicKey.default.toBase58() }),
    holding: holding && { ...holding, chain, issuers: request.issuers },
  });
}

/** Makes the `fields` of `credential/submit`, on this machine. The evaluation is the prover's alone. */
export async function answerPolicyRequest(
  chain: Chain,
  policy: Policy,
  circuit: CircuitFiles,
  answering: PolicyAnswering,
  options?: ProveOptions,
): Promise<{ fields: { requestId: string; answer: Answer }; evaluation: Evaluation }> {
  const { input, publicInputs, evaluation, answer } = await draftPolicyAnswer(
    chain,
    policy,
    circuit.manifest.keyId,
    answering,
  );
  const { proof } = await prove(circuit, input, { ...options, publicInputs });
  return { fields: { requestId: answering.requestId, answer: { ...answer, proof } }, evaluation };
}
