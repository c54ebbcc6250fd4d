import { z } from "zod";
import { readEvmAddress } from "../chains/evm/address.ts";
import type { Hex } from "../crypto/bytes.ts";
import { failure } from "../errors.ts";
import { proofField } from "../groth16/fields.ts";
import { bytes32, integerField, parsedBy, timeField, unsignedField } from "../parsing/schema.ts";

export const MAX_VALIDATORS = 10;
export const MAX_THRESHOLD = 8;

export const trackIdField = bytes32("The track's id");
export const sequenceField = integerField("1 for the first step, and one more for each", 0, Number.MAX_SAFE_INTEGER);

export const stepFields = {
  sequence: sequenceField,
  newRoot: unsignedField("The root after this step", 256),
  data: unsignedField("A commitment to the step's data; by default, zero", 256).prefault(0),
};

export const deadlineField = timeField("When the signatures stop counting").transform(Number);

export const validatorsField = z
  .array(parsedBy<string, string>(readEvmAddress, { type: "string" }))
  .max(MAX_VALIDATORS)
  .describe("The Ethereum addresses of secp256k1 keys, on both chains");

export const thresholdField = integerField("How many validators must sign: more than half", 0, 255);

export const signatureField: z.ZodType<Hex, string> = parsedBy(
  (value) => {
    if (typeof value === "string" && /^0x[\da-f]{130}$/i.test(value)) return value as Hex;
    throw failure("invalid_request", "expected a signature: 0x and 130 hex digits");
  },
  { type: "string" },
);

export const signaturesField = z.array(signatureField).max(MAX_THRESHOLD).describe("A quorum's, in any order");

/** What a validator checks before it signs. */
export const signRequestSchema = z.strictObject({ ...stepFields, proof: proofField, deadline: deadlineField });

export const commitRequestSchema = signRequestSchema.extend({
  sequence: sequenceField.optional().describe("By default, the track's next"),
  deadline: deadlineField
    .optional()
    .describe("That of `signatures`, in Unix seconds. Without them, the relayer chooses"),
  signatures: signaturesField.default([]).describe("From validators that the relayer does not ask"),
});
export type CommitRequest = z.input<typeof commitRequestSchema>;
