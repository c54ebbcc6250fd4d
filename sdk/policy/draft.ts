// All of a policy's proof but the proving, whomever it is for.
import type { Chain } from "../chains/chain.ts";
import type { Holding } from "../credential/answer.ts";
import { type OpenedCredential, openCredential } from "../credential/credential.ts";
import type { Answer } from "../credential/fields.ts";
import { policyDigest, type Venue } from "../credential/policy-summary.ts";
import { publicInputsOf, signerInput } from "../credential/query.ts";
import { standingOf } from "../credential/revocation.ts";
import { wordOf } from "../credential/values.ts";
import { checkShowable, claimSignals, heldSignals, nullifierOf } from "../credential/witness.ts";
import { FIELD_ORDER } from "../crypto/field.ts";
import { failure } from "../errors.ts";
import { type Evaluation, evaluatePolicy, type Values } from "./evaluate.ts";
import { disclosedOutputs, LIMITS, type Policy } from "./format.ts";
import { summaryOf } from "./summary.ts";
import { readValues } from "./values.ts";

const NO_KEY = `0x${"00".repeat(20)}`;

export interface Occasion extends Venue {
  binding: bigint;
  /** Unix seconds. */
  provedAt: number;
  /** What the answer names where there is no credential. */
  noIssuer: string;
  /** For a policy with a credential: the holder's, with the accounts that are accepted as its issuer, and their chain. */
  holding?: Holding & { chain: Chain; issuers: string[] };
}

export interface PolicyDraft {
  /** For `prove`. It holds the private inputs, and any holder's secret. */
  input: object;
  /** For `prove`'s option of that name. */
  publicInputs: string[];
  /** The prover's alone: it has every rule's result, and the private outputs. */
  evaluation: Evaluation;
  answer: Omit<Answer, "proof">;
}

/** The signals that every policy's circuit has, but for those about who proves, when, and for whom. */
export function policySignals(
  policy: Policy,
  values: Values,
  { outputs }: Evaluation,
  venue: Venue,
): { request: bigint; isGate: bigint; inputs: bigint[]; disclosed: bigint[] } {
  const words = disclosedOutputs(policy).map(({ name }) => wordOf(outputs[name] ?? false));
  return {
    request: policyDigest(summaryOf(policy), venue),
    isGate: BigInt(venue.isGate),
    inputs: [...values.values()].map((it) => (it + FIELD_ORDER) % FIELD_ORDER),
    disclosed: Array.from({ length: LIMITS.disclosed }, (_, i) => words[i] ?? 0n),
  };
}

interface Signed {
  held?: OpenedCredential;
  place: { issuer: string; keyId: string; revision: number };
  root: bigint;
  nullifier: bigint;
  signals: object;
}

async function signedPart(policy: Policy, { holding, scope, provedAt, noIssuer }: Occasion): Promise<Signed> {
  if (!policy.credential)
    return { place: { issuer: noIssuer, keyId: NO_KEY, revision: 0 }, root: 0n, nullifier: 0n, signals: {} };
  if (!holding) throw failure("invalid_request", `the policy needs a ${policy.credential.type}, and its holder's key`);
  const [{ chain, key, issuers }, held] = [holding, openCredential(holding.credential)];
  checkShowable({ held, key, provedAt, query: { type: policy.credential.type, conditions: [] } });
  const { issuer, root, gap } = await standingOf(chain, held, issuers);
  const paths = policy.inputs.flatMap(({ claim }) => claim?.path ?? []);
  const signals = { ...heldSignals(held, key), ...gap, ...(paths.length > 0 && claimSignals(held, paths)), scope };
  const place = { issuer: issuer.issuer, keyId: held.keyId, revision: issuer.revision };
  return { held, place, root, nullifier: nullifierOf(held, key, scope), signals };
}

/**
 * Where no proof could hold, the error says why.
 * @param inputs The static ones, by id.
 */
export async function draftFor(policy: Policy, inputs: unknown, occasion: Occasion): Promise<PolicyDraft> {
  const { binding, isGate, provedAt } = occasion;
  const { held, place, root, nullifier, signals } = await signedPart(policy, occasion);
  const values = readValues(policy, inputs ?? {}, held?.tree);
  const evaluation = evaluatePolicy(policy, values, { isGate });
  if (evaluation.obstacle) throw failure("policy_not_met", evaluation.obstacle);
  const own = policySignals(policy, values, evaluation, occasion);
  const shown = { ...place, provedAt, nullifier, disclosed: own.disclosed };
  return {
    input: { ...own, ...signals, revocationRoot: root, signer: signerInput(shown), binding, nullifier },
    publicInputs: publicInputsOf(own.request, root, binding, shown).map(String),
    evaluation,
    answer: { ...shown, nullifier: `${nullifier}`, disclosed: own.disclosed.filter(Boolean).map(String) },
  };
}
