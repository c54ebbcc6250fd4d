import type { PolicySummary } from "../credential/policy-summary.ts";
import { disclosedOutputs, type Policy, selfDeclared } from "./format.ts";
import { policyHashOf } from "./validate.ts";

export function summaryOf(policy: Policy): PolicySummary {
  return {
    id: policy.id,
    version: policy.version,
    hash: policyHashOf(policy),
    needsCredential: policy.credential !== undefined,
    outputs: disclosedOutputs(policy).map(({ name }) => name),
    selfDeclared: selfDeclared(policy),
  };
}
