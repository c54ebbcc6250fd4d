// A prover's inputs, as a policy's numbers. No error quotes one: they are private.
import type { ClaimTree } from "../credential/claims.ts";
import { FORMS, type Kind } from "../credential/values.ts";
import { failure, quote } from "../errors.ts";
import { isRecord } from "../parsing/json.ts";
import type { Values } from "./evaluate.ts";
import { nearest } from "./faults.ts";
import { type Input, type Policy, selfDeclared } from "./format.ts";
import { rangeOfType } from "./ranges.ts";

const refuse = (id: string, cause: string): Error => failure("invalid_policy_input", `${id}: ${cause}`);

/** Of the claim that gives a number or a boolean. */
export function claimKindOf({ valueType, claim }: Input): Kind {
  return valueType === "boolean" ? "boolean" : claim?.isDate ? "date" : "integer";
}

function readValue({ id, type, codes, claim }: Input, given: unknown): bigint {
  if (given === undefined) throw refuse(id, "is required");
  if (codes) {
    // The circuit compares a claim byte by byte. What a person types may have its accents either way.
    const isAlike = (label: string): boolean =>
      !claim && typeof given === "string" && label.normalize() === given.normalize();
    const code = (codes.find(([label]) => label === given) ?? codes.find(([label]) => isAlike(label)))?.[1];
    if (code === undefined) throw refuse(id, `expected one of ${codes.map(([label]) => quote(label)).join(", ")}`);
    return code;
  }
  if (type === "bool") {
    if (typeof given !== "boolean") throw refuse(id, "expected true or false");
    return BigInt(given);
  }
  const isWhole = typeof given === "bigint" || Number.isSafeInteger(given);
  const isDecimal = typeof given === "string" && /^\s*-?\d{1,80}\s*$/.test(given);
  const [value, [low, high]] = [isWhole || isDecimal ? BigInt(given as string) : undefined, rangeOfType(type)];
  if (value === undefined || value < low || value > high)
    throw refuse(id, `expected a whole number from ${low} to ${high}`);
  return value;
}

function readClaim(input: Input, path: string, tree: ClaimTree | undefined): bigint {
  const leaf = tree?.leaves.get(path);
  if (!leaf) throw refuse(input.id, `the credential has no claim ${path}`);
  const kind = claimKindOf(input);
  if (!input.codes && leaf.kind !== kind)
    throw refuse(input.id, `the claim ${path} is of the kind ${leaf.kind}, not ${kind}: ${FORMS[kind]}`);
  return readValue(input, input.claim?.isDate ? Date.parse(`${leaf.claim}`) : (leaf.claim ?? null));
}

/** @param given The static inputs, by id. */
export function readValues(policy: Policy, given: unknown, tree?: ClaimTree): Values {
  if (!isRecord(given)) throw refuse("inputs", "expected an object, with a value for each static input");
  const own = selfDeclared(policy);
  for (const name of Object.keys(given).filter((it) => !own.includes(it))) {
    const meant = nearest(name, own);
    throw refuse(quote(name), `is not one of the policy's static inputs${meant ? `; write ${quote(meant)}` : ""}`);
  }
  const read = (it: Input): bigint =>
    it.claim
      ? readClaim(it, it.claim.path, tree)
      : readValue(it, Object.hasOwn(given, it.id) ? given[it.id] : undefined);
  return new Map(policy.inputs.map((it) => [it.id, read(it)]));
}
