import { z } from "zod";
import type { Chain } from "../chains/chain.ts";
import type { ParsedAnswer } from "../credential/fields.ts";
import { OFF_CHAIN, policyDigest } from "../credential/policy-summary.ts";
import { publicInputsOf } from "../credential/query.ts";
import { CLOCK_DRIFT, fetchIssuer, rootAt } from "../credential/state.ts";
import { readDisclosed, type Scalar, wordOf } from "../credential/values.ts";
import { failure } from "../errors.ts";
import type { VerificationKey } from "../groth16/key.ts";
import { verifyProof } from "../groth16/verify.ts";
import { type Derivation, disclosedOutputs, type Policy, selfDeclared } from "./format.ts";
import { type Audience, audienceBinding, issuersOn, readPolicyProof } from "./proof.ts";
import { summaryOf } from "./summary.ts";
import { policyHashOf } from "./validate.ts";

export const validVerdictSchema = z.object({
  valid: z.literal(true),
  outputs: z.record(z.string(), z.union([z.string(), z.int(), z.boolean()])),
  selfDeclared: z
    .array(z.string())
    .describe("The inputs that are only the prover's word. With any, so may the outputs be"),
  issuer: z.string().optional().describe("Of the credential"),
  network: z.string().optional().describe("Where the issuer's keys and revocations were read"),
  provedAt: z.int().describe("Unix seconds"),
  expiresAt: z.int(),
  publicInputs: z.array(z.string()).describe("What the proof was checked against, as `verifier/record` takes them"),
});
export type ValidVerdict = z.infer<typeof validVerdictSchema>;

export const policyVerdictSchema = z.union([
  validVerdictSchema,
  z.object({ valid: z.literal(false), reason: z.string() }),
]);
export type PolicyVerdict = z.infer<typeof policyVerdictSchema>;

/**
 * @param key The one that was made for this policy, from your own records.
 * @param asked.chain For a policy with a credential: where its issuers are.
 */
export async function verifyPolicyProof(
  policy: Policy,
  key: VerificationKey,
  json: unknown,
  { chain, ...audience }: Audience & { chain?: Chain },
): Promise<PolicyVerdict> {
  const [{ policyHash, answer }, binding] = [readPolicyProof(json), audienceBinding(audience)];
  const invalid = (reason: string): PolicyVerdict => ({ valid: false, reason });
  if (policyHash !== policyHashOf(policy)) return invalid("it is of another policy, or of another version");
  if (policy.credential && !chain) throw failure("needs_node", "the policy's issuers are on a chain; name its network");
  const now = policy.credential && chain ? await chain.now() : Math.floor(Date.now() / 1000);
  const [{ provedAt }, expiresAt] = [answer, answer.provedAt + policy.ttlSeconds];
  if (provedAt > now + CLOCK_DRIFT) return invalid("its time has not come");
  if (now >= expiresAt) return invalid("it is older than the policy's ttl");

  const root = policy.credential && chain ? await rootFor(chain, policy, answer, now) : 0n;
  if (typeof root === "string") return invalid(root);
  const publicInputs = publicInputsOf(policyDigest(summaryOf(policy), OFF_CHAIN), root, binding, answer);
  if (!verifyProof(key, answer.proof, publicInputs).valid)
    return invalid("the proof does not hold for this policy, this domain and this challenge");
  const outputs = disclosedOutputs(policy).map(({ name, derive }, i) => [
    name,
    readOutput(derive, answer.disclosed[i] ?? 0n),
  ]);
  return {
    valid: true,
    outputs: Object.fromEntries(outputs),
    selfDeclared: selfDeclared(policy),
    ...(policy.credential && { issuer: answer.issuer, network: chain?.deployment.name }),
    provedAt,
    expiresAt,
    publicInputs: publicInputs.map(String),
  };
}

/** Or why there is none to check the proof under. */
async function rootFor(chain: Chain, policy: Policy, answer: ParsedAnswer, now: number): Promise<bigint | string> {
  if (!issuersOn(policy, chain).includes(answer.issuer))
    return `the policy does not accept its issuer on ${chain.deployment.name}`;
  const issuer = await fetchIssuer(chain, answer.issuer);
  if (!issuer.keys.some(({ keyId }) => keyId === answer.keyId)) return "the key is not the issuer's, or is retired";
  const found = await rootAt(chain, issuer, answer.revision, { maxRootAge: policy.credential?.maxRootAge ?? 0, now });
  return found?.root ?? "its revocation root is not the issuer's, or was replaced too long ago";
}

/** Text is looked up in the policy, since a word has only the hash of a long one. */
function readOutput(derive: Derivation, word: bigint): Scalar {
  if (derive.kind === "CONST") return derive.value;
  if (derive.kind !== "BAND") return readDisclosed(word) as Scalar;
  return derive.bands.find(({ label }) => wordOf(label) === word)?.label as string;
}
