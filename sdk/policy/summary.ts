// What a chain's request says of a policy, which may itself be too long to store there.
import { poseidon3 } from "poseidon-lite/poseidon3";
import { z } from "zod";
import { domainTag } from "../crypto/field.ts";
import { nameField } from "./faults.ts";
import { disclosedOutputs, LIMITS, type Policy, selfDeclared } from "./format.ts";
import { dottedName, policyHashOf, versionField } from "./validate.ts";

export const summarySchema = z.strictObject({
  id: dottedName,
  version: versionField,
  hash: z.string().regex(/^0x[\da-f]{64}$/),
  needsCredential: z.boolean(),
  outputs: z.array(nameField).max(LIMITS.disclosed).describe("The disclosed ones, in the order of an answer's"),
  selfDeclared: z.array(nameField).max(LIMITS.inputs).describe("The inputs that are only the prover's own word"),
});
export type PolicySummary = z.infer<typeof summarySchema>;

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

/** A policy's hash, cut to fit the field. */
export const policyNumber = (hash: string): bigint => BigInt(hash) >> 8n;

/** Added to a policy's number for the gate, where a pass must mean that every `fail` rule holds. */
export const GATE_BIT: bigint = 2n ** 248n;

/** Where a proof is shown. Only a policy with a credential has a scope. */
export interface Venue {
  isGate: boolean;
  scope: bigint;
}

export const OFF_CHAIN: Venue = { isGate: false, scope: 0n };

/** The public input `request`. */
export function policyDigest({ hash, needsCredential }: PolicySummary, { isGate, scope }: Venue): bigint {
  const number = policyNumber(hash) + (isGate ? GATE_BIT : 0n);
  return needsCredential ? poseidon3([domainTag("proofrail/policy-request/v1"), number, scope]) : number;
}

export function describeSummary({ id, version, outputs, selfDeclared: own }: PolicySummary): string {
  return [
    `proof of the policy ${id} ${version}`,
    ...(outputs.length > 0 ? [`which discloses ${outputs.join(", ")}`] : []),
    ...(own.length > 0 ? [`on the prover's own word for ${own.join(", ")}`] : []),
  ].join(", ");
}
