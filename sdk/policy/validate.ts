import { sha256 } from "@noble/hashes/sha2.js";
import { utf8ToBytes } from "@noble/hashes/utils.js";
import { z } from "zod";
import { registriesField } from "../credential/credential.ts";
import { canonicalJson } from "../credential/data-integrity.ts";
import { typeField } from "../credential/fields.ts";
import { dottedName, versionField } from "../credential/policy-summary.ts";
import { type Hex, toHex } from "../crypto/bytes.ts";
import { failure, quote } from "../errors.ts";
import { isRecord, stringifyJson } from "../parsing/json.ts";
import { anything, type Fault, Faults, listOf } from "./faults.ts";
import { LIMITS, type Policy, selfDeclared } from "./format.ts";
import { readInputs } from "./read-inputs.ts";
import { readOutputs, readScoring } from "./read-outputs.ts";
import { readRules } from "./read-rules.ts";
import { composed } from "./spelling.ts";

const DURATION =
  /^P(?=.)(?:(\d{1,4})Y)?(?:(\d{1,4})M)?(?:(\d{1,4})W)?(?:(\d{1,5})D)?(?:T(?=.)(?:(\d{1,6})H)?(?:(\d{1,8})M)?(?:(\d{1,10})S)?)?$/;
/** A year is 365 days, and a month 30. */
const UNIT_SECONDS = [365 * 86_400, 30 * 86_400, 7 * 86_400, 86_400, 3600, 60, 1];

const ttl = z
  .string()
  .regex(DURATION, "expected an ISO 8601 duration, such as P30D or PT15M")
  .transform((text) => UNIT_SECONDS.reduce((sum, unit, i) => sum + unit * Number(DURATION.exec(text)?.[i + 1] ?? 0), 0))
  .refine((seconds) => seconds > 0 && seconds < 2 ** 32, "expected from a second to 136 years");

const POLICY = {
  id: dottedName,
  version: versionField,
  metadata: z.looseObject({ namespace: dottedName, title: z.string().max(200).optional() }),
  subject: z.looseObject({}).optional(),
  credential: anything,
  inputs: listOf(1, LIMITS.inputs),
  rules: listOf(0, LIMITS.rules),
  evaluation: anything,
  outputs: listOf(0, LIMITS.outputs),
  validity: anything,
  disclosure: anything,
  proving: anything,
  // Bind's own hash, and an editor's hint.
  integrity: anything,
  $schema: anything,
};
const CREDENTIAL = {
  type: typeField,
  issuers: registriesField,
  maxRootAge: z
    .int()
    .min(0)
    .max(2 ** 32 - 1)
    .default(300),
};
const DISCLOSURE = { default: z.string().optional(), exposeClaims: z.array(z.string()).max(LIMITS.outputs).optional() };
const PROVING = {
  circuitId: z.string().optional(),
  outputType: z.string().optional(),
  inputTypes: z.record(z.string(), z.unknown()).optional(),
};

/** Without the mark of `asStored`, which a stored policy of the greatest size must have room for. */
function isTooLarge(json: Record<string, unknown>): boolean {
  const { metadata } = json;
  const unmarked =
    isRecord(metadata) && metadata.keepsSpelling === true
      ? { ...json, metadata: { ...metadata, keepsSpelling: undefined } }
      : json;
  return utf8ToBytes(stringifyJson(unmarked)).length > LIMITS.bytes;
}

/** Gives every fault, or else the policy. */
export function validatePolicy(given: unknown): { policy?: Policy; faults: Fault[] } {
  const faults = new Faults();
  const json = isRecord(given) && !isTooLarge(given) ? composed(given) : given;
  if (isRecord(json) && isTooLarge(json))
    return { faults: [{ path: "$", message: `a policy has at most ${LIMITS.bytes} bytes` }] };
  const top = faults.fields([], POLICY, json);
  if (!isRecord(json)) return { faults: faults.all };
  const { id, version, metadata } = top;
  if (id && metadata && !id.startsWith(`${metadata.namespace}.`))
    faults.add(["id"], "does not start with metadata.namespace", `write ${quote(`${metadata.namespace}.${id}`)}`);
  const validity = faults.fields(["validity"], { ttl }, top.validity);
  const { exposeClaims } = faults.fields(["disclosure"], DISCLOSURE, top.disclosure ?? {});
  const { inputTypes = {} } = faults.fields(["proving"], PROVING, top.proving ?? {});
  const credential =
    top.credential === undefined ? undefined : faults.fields(["credential"], CREDENTIAL, top.credential);
  // Without these lists, every name in the rest would be reported as unknown.
  if (!top.inputs || !top.rules) return { faults: faults.all };

  const declared = readInputs(faults, top.inputs, inputTypes);
  const ruleIds = faults.distinct(["rules"], "id", top.rules);
  const rules = readRules(faults, top.rules, declared);
  const scoring = readScoring(faults, top.evaluation, ruleIds);
  const outputs = readOutputs(faults, top.outputs ?? [], { inputs: declared, scoring }, top.outputs && exposeClaims);
  const inputs = [...declared.values()].filter((it) => it !== undefined);
  const signed = inputs.filter(({ claim }) => claim).length;
  if (signed > LIMITS.credentialInputs)
    faults.add(["inputs"], `at most ${LIMITS.credentialInputs} may come from a credential`);
  if (signed > 0 && !credential)
    faults.add(
      ["credential"],
      "is required by an input",
      'add { "type": …, "issuers": [{ "network": …, "issuer": … }] }',
    );
  if (faults.all.length > 0) return { faults: faults.all };

  const about = { id, version, namespace: metadata?.namespace, title: metadata?.title, ttlSeconds: validity.ttl };
  return {
    policy: { ...about, credential, inputs, rules, scoring: scoring ?? undefined, outputs } as Policy,
    faults: [],
  };
}

export const validationSchema = z.object({
  valid: z.boolean(),
  policyHash: z.string().optional(),
  selfDeclared: z.array(z.string()).optional(),
  faults: z.array(z.object({ path: z.string(), message: z.string(), mend: z.string().optional() })),
});
export type Validation = z.infer<typeof validationSchema>;

/** The same, for one who is not to use the policy. */
export function validationOf(json: unknown): Validation {
  const { policy, faults } = validatePolicy(json);
  return policy
    ? { valid: true, policyHash: policyHashOf(policy), selfDeclared: selfDeclared(policy), faults }
    : { valid: false, faults };
}

export function describeFault({ path, message, mend }: Fault): string {
  return `${path}: ${message}${mend ? `; ${mend}` : ""}`;
}

/** The error names the first fault, and its details have all of them. */
export function readPolicy(json: unknown): Policy {
  const { policy, faults } = validatePolicy(json);
  if (policy) return policy;
  const more = faults.length > 1 ? ` (and ${faults.length - 1} more, which proofrail policy validate lists)` : "";
  throw failure("invalid_policy", describeFault(faults[0] as Fault) + more, { faults });
}

/** Of all that a policy says, however its file is laid out. Its circuit has this in it, so a key is of one policy. */
export function policyHashOf(policy: Policy): Hex {
  return toHex(sha256(utf8ToBytes(`proofrail/policy/v1 ${canonicalJson(JSON.parse(stringifyJson(policy)))}`)));
}
