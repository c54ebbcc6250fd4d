// What a chain's request says of a policy, which may itself be too long to store there.
import { poseidon3 } from "poseidon-lite/poseidon3";
import { z } from "zod";
import { domainTag } from "../crypto/field.ts";

export const SUMMARY_LIMITS = { inputs: 32, disclosed: 4 } as const;

const DOTTED = /^[A-Za-z\d][\w-]*(\.[\w-]+)*$/;
export const dottedName: z.ZodString = z
  .string()
  .max(128)
  .regex(DOTTED, "expected names joined by dots, such as acme.lending");
export const versionField: z.ZodString = z
  .string()
  .max(64)
  .regex(/^\d+\.\d+\.\d+([-+][\w.+-]+)?$/, "expected a version such as 0.1.0");
export const nameField: z.ZodString = z
  .string()
  .regex(/^[A-Za-z]\w{0,63}$/, "expected a letter, and then up to 63 letters, digits and _");

export const summarySchema = z.strictObject({
  id: dottedName,
  version: versionField,
  hash: z.string().regex(/^0x[\da-f]{64}$/),
  needsCredential: z.boolean(),
  outputs: z.array(nameField).max(SUMMARY_LIMITS.disclosed).describe("The disclosed ones, in the order of an answer's"),
  selfDeclared: z
    .array(nameField)
    .max(SUMMARY_LIMITS.inputs)
    .describe("The inputs that are only the prover's own word"),
});
export type PolicySummary = z.infer<typeof summarySchema>;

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
