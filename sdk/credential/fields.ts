import { z } from "zod";
import type { Hex } from "../crypto/bytes.ts";
import { failure, quote } from "../errors.ts";
import { proofField } from "../groth16/fields.ts";
import type { AddressSchema } from "../modules/module.ts";
import { bytes32, fieldElement, integerField, parsedBy, unsignedField } from "../parsing/schema.ts";

export const MAX_CONDITIONS = 4;

export const requestIdField: z.ZodType<Hex, string> = bytes32("The request's id");

export const issuerKeyIdField: z.ZodType<Hex, string> = parsedBy(
  (value) => {
    if (typeof value === "string" && /^0x[\da-f]{40}$/i.test(value)) return value.toLowerCase() as Hex;
    throw failure("invalid_request", `expected a key's id, 0x and 40 hex digits; got ${quote(value)}`);
  },
  { type: "string", description: "The id of the issuer's Baby Jubjub key" },
);

export const typeField: z.ZodString = z
  .string()
  .regex(/^(?!VerifiableCredential$)[A-Za-z]\w{0,63}$/, "expected a name such as ResidenceCredential")
  .describe("The credential's own type");

export const revisionField: z.ZodType<number, number | string> = integerField(
  "How many revocations the issuer had made",
  0,
  2 ** 32 - 1,
);

export const serialField: z.ZodType<bigint, string | number | bigint> = unsignedField("A credential's serial", 64);

/** The contracts' `Answer`. */
export const answerSchema = (address: AddressSchema) =>
  z.strictObject({
    issuer: address,
    keyId: issuerKeyIdField,
    revision: revisionField,
    provedAt: integerField("The time that the proof speaks of, in Unix seconds", 0, 2 ** 40 - 1),
    nullifier: fieldElement("Zero unless the request has a scope"),
    disclosed: z.array(fieldElement("A disclosed claim")).max(MAX_CONDITIONS),
    proof: proofField,
  });
export type ParsedAnswer = z.output<ReturnType<typeof answerSchema>>;

/** The same, as JSON spells it. */
export interface Answer {
  issuer: string;
  keyId: string;
  revision: number;
  provedAt: number;
  nullifier: string;
  disclosed: string[];
  proof: object;
}
