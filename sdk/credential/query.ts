// What a request asks, wherever it is asked, and the public inputs that follow from it.
import { poseidon5 } from "poseidon-lite/poseidon5";
import { poseidon7 } from "poseidon-lite/poseidon7";
import { poseidon16 } from "poseidon-lite/poseidon16";
import { z } from "zod";
import { domainTag, hashToField } from "../crypto/field.ts";
import { nameHash } from "./claims.ts";
import {
  type Condition,
  type ConditionSignals,
  conditionField,
  conditionSignals,
  describeCondition,
  MAX_VALUES,
  NO_CONDITION,
} from "./conditions.ts";
import { MAX_CONDITIONS, type ParsedAnswer, typeField } from "./fields.ts";

export const scopeField: z.ZodOptional<z.ZodString> = z
  .string()
  .regex(/^[\w.:/-]{1,64}$/, "expected 1 to 64 letters, digits and _ . : / -")
  .optional()
  .describe(
    "Asks for a nullifier: each credential can then be used once among your requests with this scope and one circuit's key",
  );

export const queryShape = {
  type: typeField,
  conditions: z
    .array(conditionField)
    .max(MAX_CONDITIONS, `a request has at most ${MAX_CONDITIONS}`)
    .default([])
    .describe("With none, a proof shows only that the credential was issued"),
  scope: scopeField,
};
export type Query = z.output<z.ZodObject<typeof queryShape>>;

/** The circuit takes the disclosures first, so that the chains can leave out the zeroes after them. */
export function inCircuitOrder(conditions: Condition[]): Condition[] {
  return conditions.toSorted((a, b) => Number(b.op === "disclose") - Number(a.op === "disclose"));
}

/** In the order of an answer's `disclosed`. */
export function disclosedPaths({ conditions }: Query): string[] {
  return conditions.filter(({ op }) => op === "disclose").map(({ claim }) => claim);
}

export interface QuerySignals {
  request: bigint;
  credentialType: bigint;
  scope: bigint;
  paths: bigint[];
  shapes: bigint[];
  values: bigint[][];
}

/** @param asker Names who asks. With it in the scope, nobody can ask for the nullifier that another is given. */
export function scopeSignal(name: string | undefined, asker: Uint8Array): bigint {
  return name === undefined ? 0n : hashToField(`proofrail/scope/v1 ${name} `, asker);
}

export function querySignals({ type, conditions, scope: name }: Query, asker: Uint8Array): QuerySignals {
  const given = inCircuitOrder(conditions).map(conditionSignals);
  const all = Array.from({ length: MAX_CONDITIONS }, (_, i) => given[i] ?? NO_CONDITION);
  const credentialType = nameHash("type", type);
  const scope = scopeSignal(name, asker);
  return {
    request: poseidon7([domainTag("proofrail/request/v1"), credentialType, scope, ...all.map(conditionHash)]),
    credentialType,
    scope,
    paths: all.map(({ path }) => path),
    shapes: all.map(({ shape }) => shape),
    values: all.map(({ values }) => values),
  };
}

function conditionHash({ path, shape, values }: ConditionSignals): bigint {
  const halves = [values.slice(0, MAX_VALUES / 2), values.slice(MAX_VALUES / 2)];
  const hashes = halves.map((half) => poseidon16([domainTag("proofrail/condition-values/v1"), ...half]));
  return poseidon5([domainTag("proofrail/condition/v1"), path, shape, ...hashes]);
}

export function signerInput({ keyId, provedAt }: { keyId: string; provedAt: number }): bigint {
  return (BigInt(keyId) << 40n) | BigInt(provedAt);
}

/** As the contracts compute them. */
export function publicInputsOf(
  request: bigint,
  root: bigint,
  binding: bigint,
  answer: Pick<ParsedAnswer, "provedAt" | "nullifier" | "disclosed"> & { keyId: string },
): bigint[] {
  const disclosed = Array.from({ length: MAX_CONDITIONS }, (_, i) => answer.disclosed[i] ?? 0n);
  return [request, root, signerInput(answer), binding, answer.nullifier, ...disclosed];
}

/** For a person who is about to ask it, or to answer it. */
export function describeQuery({ type, conditions, scope }: Query): string {
  const where = conditions.length > 0 ? ` where ${conditions.map(describeCondition).join("; ")}` : "";
  return `${type}${where}${describeScope(scope)}`;
}

export const describeScope = (scope?: string): string => (scope === undefined ? "" : `, once in the scope ${scope}`);
