// A holder's side: from a credential and a request to a proof.
import type { Chain } from "../chains/chain.ts";
import { failure, quote } from "../errors.ts";
import { parseFields } from "../parsing/schema.ts";
import type { CircuitFiles } from "../proving/manifest.ts";
import { type ProveOptions, prove } from "../proving/prove.ts";
import {
  type Challenge,
  type ChallengeProof,
  challengeBinding,
  challengeSchema,
  challengeSignals,
} from "./challenge.ts";
import { openCredential } from "./credential.ts";
import { explained } from "./errors.ts";
import { type Answer, requestIdField } from "./fields.ts";
import type { CredentialKey } from "./keys.ts";
import { disclosedPaths, publicInputsOf, type QuerySignals } from "./query.ts";
import { answerBinding, type Bound, type RequestTerms, requestSignals } from "./request.ts";
import { standingOf } from "./revocation.ts";
import { fetchRequest } from "./state.ts";
import type { Scalar } from "./values.ts";
import { checkShowable, credentialSignals } from "./witness.ts";

export interface Holding {
  credential: unknown;
  key: CredentialKey;
}

export interface Draft {
  /** For `prove`. It holds the holder's secret. */
  input: object;
  /** For `prove`'s option of that name. */
  publicInputs: string[];
  answer: Omit<Answer, "proof">;
  /** The claims that the answer discloses, by path. */
  claims: Record<string, Scalar>;
}

async function draft(
  chain: Chain,
  { credential, key }: Holding,
  query: RequestTerms,
  signals: { asked: QuerySignals; binding: bigint },
): Promise<Draft> {
  const held = openCredential(credential);
  const { keyId, tree } = held;
  const showing = { held, key, query, provedAt: await chain.now() };
  checkShowable(showing);

  const { issuer, root, gap } = await standingOf(chain, held, query.issuers);
  const input = credentialSignals(showing, { ...signals, ...gap, revocationRoot: root });
  const paths = disclosedPaths(query);
  const { nullifier, disclosed } = input;
  const own = { issuer: issuer.issuer, keyId, revision: issuer.revision, provedAt: showing.provedAt };
  const inputs = publicInputsOf(signals.asked.request, root, signals.binding, {
    ...own,
    nullifier,
    disclosed,
  });
  return {
    input,
    publicInputs: inputs.map(String),
    answer: { ...own, nullifier: `${nullifier}`, disclosed: disclosed.slice(0, paths.length).map(String) },
    claims: Object.fromEntries(paths.map((path) => [path, tree.leaves.get(path)?.claim as Scalar])),
  };
}

async function proveDraft(
  circuit: CircuitFiles,
  { input, publicInputs, answer }: Draft,
  options?: ProveOptions,
): Promise<Answer> {
  return { ...answer, proof: (await prove(circuit, input, { ...options, publicInputs })).proof };
}

/** All of `answerRequest` but the proof, for one who proves in a worker. */
export async function draftAnswer(chain: Chain, bound: Bound, holding: Holding): Promise<Draft> {
  const request = await fetchRequest(chain, parseFields(requestIdField, bound.requestId));
  if ("policy" in request)
    throw failure("wrong_policy", `the request is for the policy ${request.policy.id}, which has a circuit of its own`);
  const account = parseFields(chain.address, bound.account);
  const binding = answerBinding(chain.deployment, { ...bound, account });
  return draft(chain, holding, request, { asked: requestSignals(chain.deployment, request), binding });
}

/** Makes the fields of `credential/submit`, on this machine. A condition that is not met is named before any proving. */
export async function answerRequest(
  chain: Chain,
  circuit: CircuitFiles,
  bound: Bound,
  holding: Holding,
  options?: ProveOptions,
): Promise<{ requestId: string; answer: Answer }> {
  const answer = await proveDraft(circuit, await draftAnswer(chain, bound, holding), options);
  return { requestId: bound.requestId, answer };
}

/**
 * Makes the `proof` for `POST /v1/credentials/verify`, on this machine.
 * @param asking.domain Who you know that you are talking to. Or they could pass on another verifier's challenge.
 */
export async function answerChallenge(
  chain: Chain,
  circuit: CircuitFiles,
  asking: { challenge: Challenge; domain: string },
  holding: Holding,
  options?: ProveOptions,
): Promise<ChallengeProof> {
  const { request, ...challenge } = parseFields(challengeSchema, asking.challenge);
  if (challenge.domain !== asking.domain.trim().toLowerCase())
    throw explained("challenge_mismatch", `the challenge is for ${challenge.domain}, not ${quote(asking.domain)}`);
  if (!request) throw failure("invalid_request", "the challenge has no request: it is for a presentation");
  if (request.network !== chain.deployment.name)
    throw failure("wrong_network", `the challenge's issuers are on ${request.network}, not ${chain.deployment.name}`);
  const issuers = request.issuers.map((it) => parseFields(chain.address, it));
  const signals = { asked: challengeSignals(challenge.domain, request), binding: challengeBinding(challenge) };
  const drafted = await draft(chain, holding, { ...request, issuers }, signals);
  const answer = await proveDraft(circuit, drafted, options);
  return { formatVersion: 1, challenge: challenge.challenge, answer, claims: drafted.claims };
}
