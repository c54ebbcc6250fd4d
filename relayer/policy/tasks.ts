// Whatever reads a policy's JSON, which may have 64 KiB of rules.
import type { z } from "zod";
import { parseBody } from "../../host/http/body.ts";
import { failure } from "../../sdk/errors.ts";
import { stringifyJson } from "../../sdk/parsing/json.ts";
import { parseFields } from "../../sdk/parsing/schema.ts";
import { draftPolicyAnswer } from "../../sdk/policy/answer.ts";
import { type Explanation, POLICY_REQUESTS } from "../../sdk/policy/api.ts";
import type { PolicyDraft } from "../../sdk/policy/draft.ts";
import { explanationOf } from "../../sdk/policy/explain.ts";
import type { Policy } from "../../sdk/policy/format.ts";
import type { Audience } from "../../sdk/policy/proof.ts";
import { draftPolicyProof } from "../../sdk/policy/prove.ts";
import { asStored, composed } from "../../sdk/policy/spelling.ts";
import { summaryOf } from "../../sdk/policy/summary.ts";
import { readPolicy, type Validation, validationOf } from "../../sdk/policy/validate.ts";
import type { PolicyVerdict } from "../../sdk/policy/verify.ts";
import { chainOf, defineTask } from "../workers/task.ts";
import { judge } from "./judge.ts";
import { type Checked, findCompiled, findPolicy } from "./store.ts";

export const validateTask = defineTask(import.meta.url, function validate(_reach, bytes: Uint8Array): Validation {
  return validationOf(parseFields(POLICY_REQUESTS.validate, parseBody(bytes)).policy);
});

export const explainTask = defineTask(
  import.meta.url,
  async function explain({ database }, bytes: Uint8Array): Promise<Explanation> {
    const { policy } = parseFields(POLICY_REQUESTS.explain, parseBody(bytes));
    return explanationOf(readPolicy(typeof policy === "string" ? (await findPolicy(database, policy)).json : policy));
  },
);

export const checkTask = defineTask(import.meta.url, function check(_reach, json: object): Checked {
  const policy = readPolicy(json);
  const writtenHash = validationOf(asStored(json)).policyHash;
  return {
    document: stringifyJson(composed(json)),
    namespace: policy.namespace,
    summary: summaryOf(policy),
    writtenHash,
  };
});

export const verifyTask = defineTask(
  import.meta.url,
  async function verify(reach, bytes: Uint8Array): Promise<PolicyVerdict> {
    const { policy, proof, audience, network } = parseFields(POLICY_REQUESTS.verify, parseBody(bytes));
    return judge(reach, await findCompiled(reach.database, policy), proof, audience, network);
  },
);

export const credentialTermsTask = defineTask(
  import.meta.url,
  async function credentialTerms({ database }, hash: string): Promise<Policy["credential"]> {
    return readPolicy((await findPolicy(database, hash)).json).credential;
  },
);

/** A proving job's input. */
export interface Order extends Pick<PolicyDraft, "input" | "answer"> {
  hash: string;
  /** The result's fields beside `answer`. */
  heading: object;
}

export const draftTask = defineTask(
  import.meta.url,
  async function draft(reach, fields: z.output<typeof POLICY_REQUESTS.prove> & { audience: Audience }): Promise<Order> {
    const { inputs, audience, request } = fields;
    const { json, stored, keyId } = await findCompiled(reach.database, fields.policy);
    const [policy, { hash, selfDeclared }] = [readPolicy(json), stored];
    if (policy.credential)
      throw failure("invalid_request", "the policy needs a credential and its holder's key; prove on your own machine");
    if (!request) {
      const { input, answer, heading } = await draftPolicyProof(policy, { ...audience, inputs });
      return { hash, input, answer, heading };
    }
    const { network, ...bound } = request;
    const { input, answer } = await draftPolicyAnswer(chainOf(reach, network), policy, keyId, { ...bound, inputs });
    return { hash, input, answer, heading: { requestId: bound.requestId, selfDeclared } };
  },
);
